import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { inTurns, startCluster, titleStatus, untilOnlyLeft } from '../support/cluster.js';
import { useSharedKafka } from '../support/kafka.js';
import { Load } from '../support/load.js';

const kafka = useSharedKafka();

test('500 racing requests overbook no slot, and each session is at once known to the other gateway', async () => {
  const { clients, drivers } = await startCluster(kafka.gridArgs(), [2, 3, 4]);
  const statuses = await Promise.all(
    Array.from({ length: 500 }, async (_, index) => {
      const [one, other] = index % 2 ? clients : clients.toReversed();
      const sessionId = await one.newSession();
      return [(await other.get(`/session/${sessionId}/title`)).status, (await other.quit(sessionId)).status];
    }),
  );

  expect(new Set(statuses.flat())).toEqual(new Set([200]));
  expect(drivers.map(({ mostAtOnce }) => mostAtOnce)).toEqual([2, 3, 4]);
  expect(drivers.flatMap(({ starts }) => starts)).toHaveLength(500);
  await untilOnlyLeft([], clients, drivers);
});

test('a rolling restart of every gateway fails no request', async () => {
  const { gateways, agents, clients, drivers } = await startCluster([
    ...kafka.gridArgs(),
    '--shutdown-delay',
    '2',
  ]);
  const lasting = await clients[0].newSession();
  const balanced = [...clients];
  const load = new Load(inTurns(balanced));

  for (const [index, gateway] of gateways.entries()) {
    await load.advance();
    gateway.signal('SIGTERM');
    await expect.poll(async () => (await clients[index].get('/readyz')).status).toBe(503);
    balanced.splice(balanced.indexOf(clients[index]), 1);
    expect(await gateway.exited).toBe(0);

    await gateway.restart();
    balanced.push(clients[index]);
    await Promise.all(agents.map((agent) => agent.untilLogged(/Linked to the gateway/, 3 + index)));
  }
  await load.advance();
  await load.stop();

  expect({ refusals: load.refusals, dropped: load.dropped }).toEqual({ refusals: [], dropped: 0 });
  await untilOnlyLeft([lasting], clients, drivers);
});

test('a gateway that is paused for 30 s does no harm, and then serves again', async () => {
  const { gateways, clients, drivers } = await startCluster(
    [...kafka.gridArgs(), '--log-level', 'debug'],
    [2, 2],
  );
  const held = await Promise.all([0, 0, 1, 1].map((index) => clients[index].newSession()));
  const waiting = clients[0].newSession();
  await gateways[1].untilLogged(/Session is queued/, 5);

  gateways[0].signal('SIGSTOP');
  for (const sessionId of held.splice(2)) await clients[1].quit(sessionId);
  const load = new Load(() => clients[1], 1);
  // Sessions come and go for the whole pause, but leave the cores to other tests.
  load.restMs = 200;
  await Promise.all([sleep(30_000), load.advance()]);
  load.restMs = 0;
  gateways[0].signal('SIGCONT');

  const late = await waiting;
  await load.advance();
  await load.stop();
  expect(load.refusals).toEqual([]);
  for (const sessionId of [...held, late]) expect(await titleStatus(clients[0], sessionId)).toBe(200);
  expect(gateways[1].logged(/Gateway is gone/)).toHaveLength(1);
  expect(gateways[1].logged(/Node is (unreachable|lost)/)).toEqual([]);
  await untilOnlyLeft([...held, late], clients, drivers);
});
