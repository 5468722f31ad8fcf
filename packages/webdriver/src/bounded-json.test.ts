import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseBoundedJson } from './bounded-json.js';

const parse = (text, maxValues) => parseBoundedJson(Buffer.from(text), maxValues);
const nested = (depth, inner) => `${'['.repeat(depth)}${inner}${']'.repeat(depth)}`;

test('within its limits it agrees with JSON.parse', () => {
  const agrees = (text) => void expect(parse(text)).toEqual(JSON.parse(text));
  fc.assert(fc.property(fc.json({ stringUnit: 'grapheme' }), agrees), { seed: 1, numRuns: 300 });
});

test('what is inside a string does not count, and does not hide what follows it', () => {
  const tricky = fc.string({ unit: fc.constantFrom('"', '\\', '[', '{', ']', ',', 'é') });
  const countsExactly = (text) => {
    const string = JSON.stringify(text);
    expect(parse(`[${string},${nested(99, string)}]`, 2)).toHaveLength(2);
    expect(() => parse(`[${string},${nested(100, string)}]`)).toThrow('limit of 100');
    expect(() => parse(`[${string},${string},1]`, 2)).toThrow('limit of 2');
  };
  fc.assert(fc.property(tricky, countsExactly), { seed: 1, numRuns: 300 });
});
