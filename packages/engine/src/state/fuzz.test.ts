import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeLine, encodeLine } from '../log/file/record-line.js';
import { fold } from './fold.js';
import { decodeSnapshot, encodeSnapshot } from './format.js';
import { GridState } from './grid-state.js';
import { brokenInvariants } from './invariants.js';

const RECORDED = new URL('../../../../test/fixtures/format-1/log/0000000000000000.jsonl', import.meta.url);
const lines = readFileSync(RECORDED, 'utf8').trim().split('\n');

test('a line gives back its payload, and nothing once any byte of it has changed', () => {
  fc.assert(
    fc.property(
      fc.json(),
      fc.nat(),
      fc.nat(),
      fc.integer({ min: 1, max: 255 }),
      (payload, offset, at, flip) => {
        const line = Buffer.from(encodeLine('event', { offset, payload }).slice(0, -1));
        expect(decodeLine('event', offset, line)).toEqual({ offset, payload });
        line[at % line.length] ^= flip;
        expect(decodeLine('event', offset, line)).toBeUndefined();
      },
    ),
    { seed: 1, numRuns: 300 },
  );
});

/** Every place in a value, as its holder and key. */
const placesIn = (value) =>
  typeof value === 'object' && value !== null
    ? Object.keys(value).flatMap((key) => [[value, key], ...placesIn(value[key])])
    : [];

test('a real log with any values in any fields folds to a sound state', () => {
  const odd = fc.oneof(
    fc.jsonValue(),
    fc.constantFrom('__proto__', 'constructor', -1, 0.5, 1e300, undefined),
  );
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.noBias(fc.nat()), odd), { minLength: 3 }), (changes) => {
      const events = lines.map((line) => JSON.parse(line).event);
      const places = events.flatMap(placesIn).filter(([, key]) => key !== 'version');
      for (const [index, value] of changes) {
        const [holder, key] = places[index % places.length];
        holder[key] = value;
      }
      const state = new GridState();
      for (const [offset, event] of events.entries()) fold(state, { offset, payload: JSON.stringify(event) });
      expect([...brokenInvariants(state)]).toEqual([]);
      const snapshot = encodeSnapshot(state);
      expect(encodeSnapshot(decodeSnapshot(snapshot))).toEqual(snapshot);
    }),
    { seed: 1, numRuns: 300 },
  );
});
