import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { Client } from '../support/client.js';
import { startStandalone } from '../support/grids.js';
import { scratchDir } from '../support/scratch.js';
import { openLog } from '../support/stored-log.js';
import { StubDriver } from '../support/stub-driver.js';
import { runWdgrid } from '../support/wdgrid-process.js';
import { SIZES } from './sizes.js';

test('after kill -9 at random moments under load, the log opens and has every acknowledged session', async () => {
  const driver = Object.assign(await StubDriver.start(), { isForgetful: true });
  const dataDir = scratchDir();
  const args = [
    ...driver.nodeArgs(8),
    '--data-dir',
    dataDir,
    '--snapshot-every',
    '500',
    '--log-level',
    'info',
    // The sessions of killed clients would fill the slots.
    '--take-over-timeout',
    '0',
  ];
  const acknowledged = new Set();

  for (const delayMs of fc.sample(fc.noBias(fc.nat(150)), { seed: 1, numRuns: SIZES.kills })) {
    const grid = await startStandalone(args);
    const client = new Client(grid.url);
    const work = async () => {
      for (;;) {
        const sessionId = await client.newSession();
        acknowledged.add(sessionId);
        await client.quit(sessionId);
      }
    };
    const before = acknowledged.size;
    const workers = Promise.allSettled(Array.from({ length: 8 }, work));
    await vi.waitUntil(() => acknowledged.size > before, { timeout: 30_000, interval: 5 });
    await sleep(delayMs);
    await grid.end('SIGKILL');
    await workers;
    grid.logs.length = 0;
  }

  await (await startStandalone(args)).end('SIGTERM');
  expect(await runWdgrid(['replay', '--data-dir', dataDir, '--check'])).toMatchObject({ code: 0 });
  console.log(`${SIZES.kills} kills, ${acknowledged.size} acknowledged sessions`);
  const log = await openLog(dataDir);
  const end = await log.endOffset();
  for await (const records of log.read(0, new AbortController().signal)) {
    for (const { payload } of records) acknowledged.delete(JSON.parse(payload).sessionStarted?.sessionId);
    if (records.at(-1).offset + 1 >= end) break;
  }
  expect([...acknowledged]).toEqual([]);
});
