import { randomBytes } from 'node:crypto';
import { describe, expect, test } from 'vitest';

export const numbered = (count, from = 0) =>
  Array.from({ length: count }, (_, index) => `{"n":${from + index}}`);

/** The payloads from `from` to the present end. It fails on a gap. */
export async function readAll(log, from = 0) {
  const end = await log.endOffset();
  const payloads = [];
  if (from === end) return payloads;
  for await (const records of log.read(from, new AbortController().signal)) {
    for (const { offset, payload } of records) {
      if (offset !== from + payloads.length) throw new Error(`Offset ${offset} is out of order`);
      payloads.push(payload);
    }
    if (from + payloads.length >= end) break;
  }
  return payloads;
}

/** `createStore` makes an empty store for one test, and returns a function that opens it. */
export function describeLogContract(name, createStore) {
  describe(`${name} keeps the contract of the log`, () => {
    test('it starts empty', async () => {
      const log = await createStore()();
      expect([await log.endOffset(), await log.loadSnapshot()]).toEqual([0, undefined]);
    });

    test('what was acknowledged is there after reopening, byte for byte and from any offset', async () => {
      const open = createStore();
      const payloads = [
        '{ "text" : "世界 \u2028 \\n 😀" }',
        `{"big":"${'x'.repeat(500_000)}"}`,
        ...numbered(2_500),
      ];
      const writer = await open();
      await writer.append(payloads);
      await writer.close();

      const log = await open();
      expect(await readAll(log)).toEqual(payloads);
      expect(await readAll(log, 1_777)).toEqual(payloads.slice(1_777));
    });

    test('one append may hold many large records', async () => {
      const log = await createStore()();
      const payloads = Array.from({ length: 10 }, () =>
        JSON.stringify({ big: randomBytes(200_000).toString('hex') }),
      );
      await log.append(payloads);
      expect(await readAll(log)).toEqual(payloads);
    });

    test('appends that overlap keep the order of their calls', async () => {
      const log = await createStore()();
      await Promise.all(Array.from({ length: 100 }, (_, index) => log.append(numbered(3, 3 * index))));
      expect(await readAll(log)).toEqual(numbered(300));
    });

    test('readers at the end wait for more, and return at their signal or at the close', async () => {
      const log = await createStore()();
      const follow = (signal) => {
        const seen = [];
        const reading = async () => {
          for await (const records of log.read(0, signal))
            seen.push(...records.map(({ payload }) => payload));
        };
        return { seen, done: reading() };
      };
      const stop = new AbortController();
      const readers = [follow(stop.signal), follow(new AbortController().signal)];
      for (const payload of numbered(5)) await log.append([payload]);
      await expect.poll(() => readers.map(({ seen }) => seen)).toEqual([numbered(5), numbered(5)]);

      stop.abort();
      await readers[0].done;
      await log.close();
      await readers[1].done;
    });

    test('the newest snapshot comes back, however large', async () => {
      const open = createStore();
      const writer = await open();
      const newest = {
        offset: 3,
        payload: JSON.stringify({ state: randomBytes(3_000_000).toString('base64') }),
      };
      await writer.append(numbered(3));
      await writer.saveSnapshot({ offset: 1, payload: '{}' });
      await writer.saveSnapshot(newest);
      await writer.close();

      const loaded = await (await open()).loadSnapshot();
      expect(loaded.offset).toBe(3);
      expect(loaded.payload === newest.payload).toBe(true);
    });

    test('retention removes only what snapshots cover, and a reader of that is told where the log starts', async () => {
      const log = await createStore()({ maxAgeMs: 0, maxBytes: 0 });
      for (let from = 0; from < 600; from += 50) await log.append(numbered(50, from));
      expect(await readAll(log)).toEqual(numbered(600));

      for (const offset of [300, 400]) await log.saveSnapshot({ offset, payload: '{}' });
      expect(await readAll(log, 300)).toEqual(numbered(300, 300));
      await expect(readAll(log)).rejects.toThrow(/no longer has offset 0: it starts at offset [1-3]\d\d/);
    });
  });
}
