import { once } from 'node:events';
import { readdirSync, statSync } from 'node:fs';
import { Agent } from 'node:http';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { WebSocket } from 'ws';
import { Client } from '../support/client.js';
import { startAgent, startGateway } from '../support/grids.js';
import { scratchDir } from '../support/scratch.js';
import { StubDriver } from '../support/stub-driver.js';
import { ask } from '../support/web-socket.js';
import { IS_FULL, SIZES } from './sizes.js';

const SLOTS = 12;
const ROUNDS = IS_FULL ? 10 : 3;
const WATCHED = { NODE_OPTIONS: `--import ${new URL('report-usage.js', import.meta.url)}` };
const RETENTION = ['--set', 'event-log.retention-mb=32', '--set', 'traces.retention-mb=8'];

async function usageOf(host) {
  host.logs.length = 0;
  host.signal('SIGURG');
  await host.untilLogged(/^Usage$/);
  return host.logged(/^Usage$/)[0].usage;
}

function megabytesIn(dir) {
  const sizeOf = (path) => statSync(join(dir, path), { throwIfNoEntry: false })?.size ?? 0;
  return Math.round(
    readdirSync(dir, { recursive: true }).reduce((sum, path) => sum + sizeOf(path), 0) / 2 ** 20,
  );
}

/** One in ten has a WebSocket, one in twenty leaves in a command, and one in twenty before it is served. */
async function runSession(client, number) {
  const signal = number % 20 === 1 ? AbortSignal.timeout(number % 7) : undefined;
  const created = await client.requestSession(
    { browserName: 'stub', webSocketUrl: number % 10 === 0 },
    { signal },
  );
  const { sessionId, capabilities } = created.value;
  if (!sessionId) return false;
  try {
    if (capabilities.webSocketUrl) {
      const socket = new WebSocket(capabilities.webSocketUrl);
      await once(socket, 'open');
      await Promise.race([ask(socket, 'hello'), once(socket, 'close')]);
      if (number % 20 === 0) socket.on('error', () => {}).terminate();
      else socket.on('error', () => {});
    }
    if (number % 20 === 2)
      await client
        .send('GET', `/session/${sessionId}/hang`, undefined, { signal: AbortSignal.timeout(5) })
        .catch(() => {});
    return (await client.get(`/session/${sessionId}/title`)).status === 200;
  } finally {
    await client.quit(sessionId);
  }
}

test('under long load with churn, memory, descriptors, timers and disk level off, and every slot can be filled', async () => {
  const driver = Object.assign(await StubDriver.start(), { isForgetful: true });
  driver.handlers.hang = () => {};
  const dataDir = scratchDir();
  const gateway = await startGateway(['--data-dir', dataDir, '--node-timeout', '2', ...RETENTION], WATCHED);
  // The idle limit ends the sessions that were granted just as their clients left.
  const nodeArgs = [...driver.nodeArgs(SLOTS), '--session-timeout', '2'];
  const steady = await startAgent(gateway, nodeArgs, WATCHED);
  const client = new Client(gateway.url, { pool: new Agent({ keepAlive: true }) });
  const [address, history] = [gateway.agentAddress, []];
  let [begun, completed] = [0, 0];

  for (let round = 1; round <= ROUNDS; round++) {
    const passing = await startAgent({ url: client.url, agentAddress: address }, nodeArgs);
    const goal = (SIZES.sessions * round) / ROUNDS;
    const work = async () => {
      while (completed < goal) {
        if (goal - completed < 200 && passing.isRunning && !passing.isLeaving) {
          passing.isLeaving = true;
          passing.signal(round % 2 ? 'SIGKILL' : 'SIGTERM');
        }
        if (await runSession(client, begun++).catch(() => false)) completed++;
      }
    };
    await Promise.all(Array.from({ length: 2 * SLOTS }, work));
    await passing.exited;
    passing.logs.length = 0;
    await expect
      .poll(async () => [(await client.nodes()).length, await client.sessionIds()])
      .toEqual([1, []]);
    history.push({
      gateway: await usageOf(gateway),
      agent: await usageOf(steady),
      diskMb: megabytesIn(dataDir),
    });
    console.log(`${completed} of ${begun} sessions completed`, JSON.stringify(history.at(-1)));
  }

  const [middle, last] = [history[(ROUNDS >> 1) - 1], history.at(-1)];
  for (const host of ['gateway', 'agent']) {
    // The state remembers 10,000 endings, which a short run is still collecting.
    expect(last[host].heapMb).toBeLessThanOrEqual(middle[host].heapMb + (IS_FULL ? 4 : 8));
    expect(last[host].descriptors).toBeLessThanOrEqual(middle[host].descriptors + 3 * SLOTS);
    expect(last[host].timers).toBeLessThanOrEqual(middle[host].timers + 6 * SLOTS);
  }
  // Retention goes by whole segments, and keeps snapshots besides.
  expect(last.diskMb).toBeLessThan(100);
  expect(completed / begun).toBeGreaterThan(0.85);
  const filled = await Promise.all(Array.from({ length: SLOTS }, () => client.newSession()));
  expect(await client.sessionIds()).toEqual(filled.sort());
});
