import { chmodSync, cpSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { Client } from '../support/client.js';
import { startStandalone } from '../support/grids.js';
import { postResult } from '../support/results.js';
import { scratchDir } from '../support/scratch.js';
import { StubDriver } from '../support/stub-driver.js';
import { runWdgrid } from '../support/wdgrid-process.js';
import { WrittenHistory } from '../support/written-history.js';

test('a gateway that is killed while it builds its index goes on with it, and a read-only copy can be read', async () => {
  const [dataDir, copy] = [scratchDir(), scratchDir()];
  const written = await WrittenHistory.in(dataDir, { nodes: 2 });
  await written.run(5_000);
  await written.close();
  const first = await startStandalone([
    '--data-dir',
    dataDir,
    '--detect-drivers',
    'false',
    ...(await StubDriver.start()).nodeArgs(1),
  ]);
  const client = new Client(first.url);
  const builds = async () => (await client.get('/wdgrid/builds')).json;
  await vi.waitUntil(async () => (await builds()).builds?.length > 0, { timeout: 60_000, interval: 20 });
  await first.end('SIGKILL');

  const second = await first.restart();
  await expect.poll(async () => (await builds()).indexing, { timeout: 90_000 }).toBeUndefined();
  expect((await builds()).builds.map(({ passed, failed, skipped }) => passed + failed + skipped)).toEqual(
    Array(5).fill(1_000),
  );
  expect(second.logged(/rebuilt/)).toEqual([]);
  await postResult(client, written.ids[0][1], { status: 'failed', reason: 'long after' });
  const expected = (await client.get('/wdgrid/report?build=nightly-0')).json;
  await second.end('SIGKILL');

  cpSync(dataDir, copy, { recursive: true });
  const files = () =>
    readdirSync(copy, { recursive: true }).map((name) => [name, statSync(join(copy, name)).mtimeMs]);
  for (const [name] of files()) if (statSync(join(copy, name)).isFile()) chmodSync(join(copy, name), 0o400);
  const before = files();
  const { stdout } = await runWdgrid([
    'report',
    '--build',
    'nightly-0',
    '--format',
    'json',
    '--data-dir',
    copy,
  ]);
  expect(JSON.parse(stdout)).toEqual(expected);
  expect((await runWdgrid(['replay', '--session', written.ids[0][1], '--data-dir', copy])).stdout).toContain(
    'long after',
  );
  expect(files()).toEqual(before);
});
