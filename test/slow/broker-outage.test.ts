import { expect, test } from 'vitest';
import { inTurns, startCluster, titleStatus, untilInAgreement } from '../support/cluster.js';
import { collect, connect } from '../support/grpc.js';
import { useKafka } from '../support/kafka.js';
import { Load } from '../support/load.js';

const kafka = useKafka();

test('while the broker is dead sessions go on, and when it returns the log catches up', async () => {
  const { gateways, clients, drivers } = await startCluster(
    [...kafka.gridArgs(), '--session-request-timeout', '3'],
    [4, 4],
  );
  const [lasting, quitting] = [await clients[0].newSession(), await clients[0].newSession()];
  const load = new Load(inTurns(clients));
  await load.advance();

  await kafka.broker.kill();
  for (const client of clients) expect(await titleStatus(client, lasting)).toBe(200);
  expect((await clients[1].quit(quitting)).status).toBe(200);
  expect((await clients[0].requestSession()).value.message).toMatch(/timed out.*Kafka/);
  expect((await clients[1].get('/status')).value).toMatchObject({
    ready: false,
    message: expect.stringContaining('Kafka'),
  });
  expect((await collect(connect(gateways[1]).listSessions())).map(({ sessionId }) => sessionId)).toContain(
    lasting,
  );

  await kafka.broker.start();
  await load.advance();
  await load.stop();

  expect(load.refusals.filter((text) => !/Kafka|timed out/.test(text))).toEqual([]);
  for (const client of clients) {
    expect(await client.sessionIds()).toContain(lasting);
    expect((await client.get(`/session/${quitting}/title`)).value.message).toContain('as client-quit');
  }
  await untilInAgreement(clients[0], drivers);
  expect(gateways[0].logged(/Gateway is gone|Node is lost/)).toEqual([]);
});
