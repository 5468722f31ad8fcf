import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { decodeSnapshot, GridState } from '@wdgrid/engine';
import { expect, test } from 'vitest';
import { Client } from '../support/client.js';
import { startAgent, startGateway } from '../support/grids.js';
import { scratchDir } from '../support/scratch.js';
import { foldToEnd, openLog } from '../support/stored-log.js';
import { StubDriver } from '../support/stub-driver.js';

test('the whole log, a snapshot with its tail, and the live engine give the same state', async () => {
  const dataDir = scratchDir();
  const driver = await StubDriver.start();
  const gateway = await startGateway([
    '--data-dir',
    dataDir,
    '--snapshot-every',
    '25',
    '--node-timeout',
    '1',
  ]);
  const [, doomed] = await Promise.all([
    startAgent(gateway, driver.nodeArgs(3)),
    startAgent(gateway, driver.nodeArgs(3)),
  ]);
  const client = new Client(gateway.url);
  const churn = () =>
    Promise.all(Array.from({ length: 12 }, async () => client.quit(await client.newSession())));

  await churn();
  await Promise.all(
    [1, 2, 3, 4].map(() => client.newSession({ browserName: 'stub', 'cloud:accessKey': 'hunter2' })),
  );
  await doomed.end('SIGKILL');
  await gateway.untilLogged(/Node is lost/);
  await churn();
  const running = await client.sessionIds();
  await gateway.end('SIGKILL');

  let log = await openLog(dataDir);
  const midway = await log.loadSnapshot();
  expect(midway.offset).toBeGreaterThanOrEqual(75);
  await log.close();

  // This engine starts from that snapshot, and stores its live state when it stops.
  const restarted = await gateway.restart();
  await churn();
  expect(await client.sessionIds()).toEqual(running);
  await restarted.end('SIGTERM');

  log = await openLog(dataDir);
  const live = await log.loadSnapshot();
  expect(live.offset).toBe(await log.endOffset());
  expect(await foldToEnd(log, new GridState())).toEqual(live);
  expect(await foldToEnd(log, decodeSnapshot(midway))).toEqual(live);

  const files = readdirSync(dataDir, { recursive: true, withFileTypes: true }).filter((entry) =>
    entry.isFile(),
  );
  const stored = files.map((file) => readFileSync(join(file.parentPath, file.name), 'utf8')).join('');
  expect(stored).toContain('cloud:accessKey');
  expect(stored).not.toContain('hunter2');
});
