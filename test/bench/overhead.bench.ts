import { expect, test } from 'vitest';
import { untilReady } from '../support/selenium-grid.js';
import { summarise } from './measure.js';
import { markdownTable, publish } from './rig/report.js';
import { launchScript, relayArgs, wdgridGatewayAndAgent, wdgridStandalone } from './rig/targets.js';
import { commandRound, Workload } from './rig/workload.js';

const [WARM_UP_ROUNDS, ROUNDS] = [2, 9];

test('the CPU time of a command, beside that of a bare proxy', async () => {
  const { url } = await launchScript('stub.js');
  const servers = Object.entries({
    'A bare proxy': await launchScript('bare-proxy.js', url),
    Standalone: await wdgridStandalone(relayArgs(url)),
    'Gateway + agent': await wdgridGatewayAndAgent(relayArgs(url)),
  });
  const workloads = [];
  for (const [, server] of servers) {
    await untilReady(server.url);
    workloads.push(await Workload.on(server.url));
  }

  // They take turns, because the machine's speed drifts by more than they differ.
  const rounds = [];
  for (let round = -WARM_UP_ROUNDS; round < ROUNDS; round++) {
    const times = [];
    for (const [index, [, server]] of servers.entries())
      times.push((await commandRound(workloads[index], server)).cpu);
    if (round >= 0) rounds.push(times);
  }
  for (const workload of workloads) workload.close();

  expect(workloads.map(({ wrong }) => wrong)).toEqual([0, 0, 0]);
  const rows = servers.map(([name], index) => [
    name,
    summarise(rounds.map((times) => times[index])),
    summarise(rounds.map((times) => times[index] / times[0])),
  ]);
  publish('overhead.md', markdownTable(['', 'CPU a command, µs', 'Times the bare proxy'], rows));
});
