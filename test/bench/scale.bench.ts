import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { jsonResponse } from '@wdgrid/http';
import { LocalNode } from '@wdgrid/node-agent';
import { GatewayDirectory } from '@wdgrid/node-agent/link';
import { systemClock } from '@wdgrid/proto';
import { afterAll, expect, onTestFinished, test, vi } from 'vitest';
import { freePort } from '../../scripts/setup/ports.js';
import { Client } from '../support/client.js';
import { SILENT } from '../support/stored-log.js';
import { credentialsOf, OPERATOR, withTeams } from '../support/teams.js';
import { cpuMsOf, inRounds, memoryOf } from './measure.js';
import { Connection, encodeRequest } from './rig/connection.js';
import { markdownTable, publish } from './rig/report.js';
import { launchWdgrid } from './rig/targets.js';
import { newSessionRequest } from './rig/workload.js';

const SLOTS = 10;
const CYCLES_A_ROUND = 2_500;

/** The real node and link, with browsers that exist only here. */
function simulateAgent(address, index) {
  const create = async ({ capabilities }) => ({
    id: randomUUID(),
    capabilities,
    crashed: new Promise(() => {}),
    execute: async () => jsonResponse({ value: null }),
    stop: async () => {},
  });
  const common = { clock: systemClock, logger: SILENT };
  const node = new LocalNode({
    ...common,
    maxSessions: SLOTS,
    sessionTimeoutMs: 3_600_000,
    maxDurationMs: 3_600_000,
    commandTimeoutMs: 3_600_000,
    identity: { nodeId: randomUUID(), incarnation: 1, uri: `http://agent-${index}`, version: '1' },
    pools: [{ stereotype: { browserName: 'stub' }, count: SLOTS, factory: { create } }],
  });
  const links = new GatewayDirectory({
    ...common,
    seeds: [address],
    node,
    security: {},
    onRejected: expect.unreachable,
  });
  return () => Promise.all([node.endAllSessions(), links.close()]);
}

const rows = [];
afterAll(() =>
  publish(
    'scale.md',
    markdownTable(
      ['Agents', 'Teams', 'Running', 'Waiting', "The gateway's memory, MB", 'Its CPU for a cycle, µs'],
      rows,
    ),
  ),
);

// A cycle is a quit, the scheduling decision that gives its slot to the head of the queue, that start, and a
// new request at the tail: four events. Half of the queue asks for a browser that no node has.
test.each([
  [100, 0],
  [1_000, 0],
  [1_000, 100],
])('%i agents and %i teams', async (agents, teamCount) => {
  const teams = Array.from({ length: teamCount }, (_, index) => [
    `team${index}`,
    {
      weight: 1 + (index % 5),
      'max-sessions': (2 * agents * SLOTS) / teamCount,
      'max-queued': agents * SLOTS,
    },
  ]);
  const headersOf = (caller) => (teamCount > 0 ? credentialsOf(caller).headers : {});
  const grpcPort = await freePort();
  const gateway = await launchWdgrid('gateway', [
    '--grpc-port',
    grpcPort,
    '--session-request-timeout',
    '3600',
    ...(teamCount > 0 ? withTeams(Object.fromEntries(teams)).gatewayArgs : []),
  ]);
  const metric = async (name) => {
    const { text } = await new Client(gateway.url, { headers: headersOf(OPERATOR) })
      .get('/metrics')
      .catch(() => ({ text: '' }));
    return [...text.matchAll(new RegExp(`^wdgrid_${name}\\S* (\\d+)$`, 'gm'))].reduce(
      (sum, [, value]) => sum + Number(value),
      0,
    );
  };
  const until = (name, count) =>
    vi.waitUntil(async () => (await metric(name)) === count, { timeout: 120_000, interval: 200 });
  await until('log_up', 1);
  const closers = [];
  onTestFinished(() => gateway.kill().then(() => Promise.all(closers.map((close) => close()))));
  for (let index = 0; index < agents; index++) {
    closers.push(simulateAgent(`127.0.0.1:${grpcPort}`, index));
    if (index % 50 === 0) await sleep(100);
  }
  await until('nodes', agents);

  const [size, running, idle] = [agents * SLOTS, [], []];
  const newConnection = () => {
    const connection = new Connection(gateway.url);
    closers.push(() => connection.close());
    return connection;
  };
  let count = 0;
  const request = async (browserName, team = `team${Math.floor(count / 2) % teamCount}`) => {
    const connection = idle.pop() ?? newConnection();
    const { status, body } = await connection.send(
      newSessionRequest({ browserName, 'se:name': `test ${count++}` }, headersOf(team)),
    );
    if (status === 200) running.push([JSON.parse(body).value.sessionId, team]);
    idle.push(connection);
  };
  for (let left = size; left > 0; left -= 100)
    await Promise.all(Array.from({ length: 100 }, () => request('stub')));
  for (let index = 0; index < size; index++) {
    void request(index % 2 ? 'stub' : 'lynx');
    if (index % 100 === 0) await sleep(20);
  }
  await until('queue_depth', size);
  expect(running).toHaveLength(size);

  const quitters = Array.from({ length: 20 }, newConnection);
  const cycle = async (connection) => {
    for (let left = CYCLES_A_ROUND / quitters.length; left > 0; left--) {
      const [sessionId, team] = running.shift();
      const quit = encodeRequest('DELETE', `/session/${sessionId}`, undefined, headersOf(team));
      expect((await connection.send(quit)).status).toBe(200);
      void request('stub', team);
    }
  };
  const round = async () => {
    const before = cpuMsOf(gateway.pid);
    await Promise.all(quitters.map(cycle));
    await vi.waitUntil(() => running.length === size, { timeout: 60_000, interval: 10 });
    return (1000 * (cpuMsOf(gateway.pid) - before)) / CYCLES_A_ROUND;
  };
  await round();
  const cost = await inRounds(5, round);
  rows.push([
    ...[agents, teamCount, size, size].map((number) => number.toLocaleString('en')),
    Math.round(memoryOf(gateway.pid)),
    cost,
  ]);
});
