import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FrameScanner } from './frame-scanner.js';

function encode({ opcode, length, isMasked }) {
  const extended = Buffer.alloc(length > 0xffff ? 8 : length > 125 ? 2 : 0);
  if (extended.length === 8) extended.writeUInt32BE(length, 4);
  if (extended.length === 2) extended.writeUInt16BE(length);
  const short = { 0: length, 2: 126, 8: 127 }[extended.length];
  const rest = Buffer.alloc(length + (isMasked ? 4 : 0), 0x81);
  return Buffer.concat([Buffer.from([0x80 | opcode, short | (isMasked ? 0x80 : 0)]), extended, rest]);
}

const frame = fc.record({
  opcode: fc.constantFrom(0, 1, 2, 8, 9, 10),
  length: fc.constantFrom(0, 1, 125, 126, 65_535, 65_536),
  isMasked: fc.boolean(),
});

test('it finds the end of each frame and tells messages from pings, wherever chunks are cut', () => {
  const property = fc.property(fc.array(fc.tuple(frame, fc.nat(16))), (frames) => {
    const scanner = new FrameScanner();
    for (const [shape, cut] of frames) {
      const bytes = encode(shape);
      const inFirst = scanner.scan(bytes.subarray(0, cut));
      expect(scanner.isBetweenFrames).toBe(cut === 0 || cut >= bytes.length);
      expect(scanner.scan(bytes.subarray(cut)) || inFirst).toBe(shape.opcode < 8);
      expect(scanner.isBetweenFrames).toBe(true);
    }
  });
  fc.assert(property, { seed: 1 });
});
