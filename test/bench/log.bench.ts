import { spawnSync } from 'node:child_process';
import { afterAll, expect, test, vi } from 'vitest';
import { Client } from '../support/client.js';
import { scratchDir, scratchFile } from '../support/scratch.js';
import { BIN } from '../support/wdgrid-process.js';
import { inRounds } from './measure.js';
import { writeLargeLog } from './rig/large-log.js';
import { markdownTable, publish } from './rig/report.js';
import { launchWdgrid } from './rig/targets.js';

const rows = [];
afterAll(() =>
  publish(
    'log.md',
    markdownTable(
      ['Events in the log', 'Replay, events a second', "Replay's peak memory, MB", 'Restart, ms'],
      rows,
    ),
  ),
);

test.each([0, 250_000, 1_000_000])('a log of %i events', async (events) => {
  const dataDir = scratchDir();
  if (events > 0) await writeLargeLog(dataDir, events);

  let memory = '';
  const spy = scratchFile(
    'spy.cjs',
    "process.on('exit', () => console.error(Math.round(process.resourceUsage().maxRSS / 1024)))",
  );
  const replay = () => {
    const startedAt = performance.now();
    // It folds every event, and prints none.
    const { status, stderr } = spawnSync(
      process.execPath,
      ['--require', spy, BIN, 'replay', '--data-dir', dataDir, '--node', 'none'],
      { encoding: 'utf8' },
    );
    expect(status).toBe(0);
    memory = stderr.trim().split('\n').at(-1);
    return (1000 * events) / (performance.now() - startedAt);
  };
  const rate = events > 0 ? await inRounds(3, replay) : '';

  const restart = await inRounds(5, async () => {
    const startedAt = performance.now();
    const gateway = await launchWdgrid('gateway', ['--grpc-port', '0'], dataDir);
    await vi.waitUntil(() => new Client(gateway.url).get('/readyz').catch(() => false), {
      timeout: 60_000,
      interval: 5,
    });
    const elapsed = performance.now() - startedAt;
    await gateway.kill();
    return elapsed;
  });
  expect(restart.median).toBeGreaterThan(0);
  rows.push([events.toLocaleString('en'), rate, memory, restart]);
});
