import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { open as openFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { pino } from 'pino';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { describeLogContract, numbered, readAll } from '../testing/log-contract.js';
import { FileLog } from './file-log.js';

afterEach(() => vi.restoreAllMocks());

function createStore() {
  const dir = mkdtempSync(join(tmpdir(), 'wdg-'));
  onTestFinished(() => rmSync(dir, { recursive: true }));
  const open = async (retention = { maxAgeMs: 2 ** 40, maxBytes: 2 ** 40 }) => {
    const log = await FileLog.open({
      dir,
      retention,
      segmentBytes: 2_000,
      logger: pino({ level: 'silent' }),
    });
    onTestFinished(() => log.close());
    return log;
  };
  const files = (suffix) =>
    readdirSync(dir)
      .filter((name) => name.endsWith(suffix))
      .map((name) => join(dir, name));
  const fill = async (...batches) => {
    const log = await open();
    for (const batch of batches) await log.append(batch);
    await log.close();
  };
  return { dir, open, files, fill };
}

async function fileHandlePrototype() {
  const file = await openFile(import.meta.filename);
  await file.close();
  return Object.getPrototypeOf(file);
}

describeLogContract('the file store', () => createStore().open);

test('appends share a sync, and are neither acknowledged nor read before it', async () => {
  const log = await createStore().open();
  const finishes = [];
  vi.spyOn(await fileHandlePrototype(), 'datasync').mockImplementation(
    () => new Promise((resolve) => finishes.push(resolve)),
  );
  const acknowledged = vi.fn();
  const appends = numbered(20).map((payload) => log.append([payload]).then(acknowledged));

  await expect.poll(() => finishes).toHaveLength(1);
  expect([acknowledged.mock.calls.length, await log.endOffset()]).toEqual([0, 0]);
  finishes[0]();
  await Promise.all(appends);
  expect(finishes).toHaveLength(1);
});

test('a failed write leaves nothing of itself once the disk works again', async () => {
  const store = createStore();
  const log = await store.open();
  vi.spyOn(await fileHandlePrototype(), 'datasync').mockRejectedValueOnce(new Error('ENOSPC'));
  await expect(log.append(numbered(5, 100))).rejects.toThrow('ENOSPC');
  await log.append(numbered(1));
  await log.close();
  expect(await readAll(await store.open())).toEqual(numbered(1));
});

test('a last record that is cut at any byte is dropped, and the log goes on', async () => {
  const store = createStore();
  await store.fill(numbered(2));
  const [segment] = store.files('.jsonl');
  const whole = readFileSync(segment);

  for (let length = whole.indexOf('\n') + 1; length < whole.length; length++) {
    truncateSync(segment, length);
    await store.fill(numbered(1, 1));
    expect(readFileSync(segment)).toEqual(whole);
  }
});

test('any changed byte is reported with its file and position, and left as it is', async () => {
  const store = createStore();
  await store.fill(numbered(2));
  const [segment] = store.files('.jsonl');
  const whole = readFileSync(segment);
  const second = whole.indexOf('\n') + 1;

  for (let position = 0; position < whole.length; position++) {
    const damaged = whole.map((byte, index) => (index === position ? byte ^ 1 : byte));
    writeFileSync(segment, damaged);
    await expect(store.open()).rejects.toThrow(
      `${segment} is damaged at byte ${position < second ? 0 : second},`,
    );
    expect(readFileSync(segment)).toEqual(damaged);
  }
});

test.each([
  ['cut short', (path) => truncateSync(path, 100)],
  ['missing', (path) => rmSync(path)],
])('an older segment that is %s is never skipped', async (_name, harm) => {
  const store = createStore();
  await store.fill(numbered(50), numbered(50, 50), numbered(50, 100));
  harm(store.files('.jsonl')[1]);
  await expect(readAll(await store.open())).rejects.toThrow(
    /\.jsonl ends at byte \d+, offset \d+, but the log goes on at offset 100/,
  );
});

test('a damaged snapshot gives way to the one before', async () => {
  const store = createStore();
  const log = await store.open();
  await log.append(numbered(2));
  for (const offset of [1, 2]) await log.saveSnapshot({ offset, payload: '{}' });
  truncateSync(store.files('.snapshot.json')[1], 20);
  expect((await log.loadSnapshot()).offset).toBe(1);
});

test('within its limits the log stays whole, and snapshots thin out to one a segment and the newest two', async () => {
  const store = createStore();
  const log = await store.open();
  for (const from of [0, 50]) await log.append(numbered(50, from));
  for (let offset = 10; offset <= 100; offset += 10) await log.saveSnapshot({ offset, payload: '{}' });

  expect(store.files('.snapshot.json').map((path) => JSON.parse(readFileSync(path)).offset)).toEqual([
    10, 50, 90, 100,
  ]);
  expect(await readAll(log)).toEqual(numbered(100));
});

test('a folder from a newer release is refused untouched', async () => {
  const store = createStore();
  writeFileSync(join(store.dir, 'format.json'), '{"version":2}');
  await expect(store.open()).rejects.toThrow(/format version 2.*upgrade/);
  expect(readdirSync(store.dir)).toEqual(['format.json']);
});

test('a second writer is refused until the first is killed, and finds all that the first acknowledged', async () => {
  const store = createStore();
  const script = `
    const { FileLog } = await import(${JSON.stringify(new URL('file-log.ts', import.meta.url))});
    const log = await FileLog.open({ dir: process.argv[1], segmentBytes: 2000 });
    for (let n = 0; n < 1e6; n++) await log.append(['{"n":' + n + '}']).then(() => console.log(n));`;
  const child = spawn(process.execPath, ['--import', 'tsx', '--input-type=module', '-e', script, store.dir]);
  onTestFinished(() => child.kill('SIGKILL'));
  let acknowledged = 0;
  createInterface(child.stdout).on('line', () => acknowledged++);
  await expect.poll(() => acknowledged).toBeGreaterThan(100);

  await expect(store.open()).rejects.toThrow(`in use by process ${child.pid}`);
  child.kill('SIGKILL');
  await once(child, 'close');
  expect((await readAll(await store.open())).slice(0, acknowledged)).toEqual(numbered(acknowledged));
});
