import { expect, test } from 'vitest';
import { inTurns, startCluster, titleStatus, untilInAgreement, untilOnlyLeft } from '../support/cluster.js';
import { newGridName, useSharedKafka } from '../support/kafka.js';
import { Load } from '../support/load.js';

const kafka = useSharedKafka();

test.each([0, 1])('kill -9 of gateway %i under load loses no running session', async (victim) => {
  const { gateways, clients, drivers } = await startCluster(kafka.gridArgs(), [4, 4, 4]);
  const lasting = [await clients[0].newSession(), await clients[1].newSession()];
  const load = new Load(inTurns(clients));
  await load.advance();

  await gateways[victim].end('SIGKILL');
  await load.advance();
  await load.stop();

  expect(load.refusals).toEqual([]);
  const survivor = clients[1 - victim];
  for (const sessionId of lasting) expect(await titleStatus(survivor, sessionId)).toBe(200);
  // A session whose reply was in flight runs on until its idle limit.
  await gateways[1 - victim].untilLogged(/Gateway is gone/);
  await untilInAgreement(survivor, drivers);
});

test("a dead gateway's requests hold nobody up and are cleared, with no heartbeat in the log", async () => {
  const gridName = newGridName();
  const { gateways, clients, drivers } = await startCluster(
    [...kafka.gridArgs(gridName), '--log-level', 'debug'],
    [2],
  );
  const holder = await clients[1].newSession();
  const releaseStarts = drivers[0].holdStarts();
  const doomed = Promise.allSettled([clients[0].requestSession(), clients[0].requestSession()]);
  await gateways[1].untilLogged(/Session is queued/, 3);
  await expect.poll(() => drivers[0].starts).toHaveLength(2);

  await gateways[0].end('SIGKILL');
  await doomed;
  releaseStarts();
  await clients[1].quit(holder);
  const next = await clients[1].newSession();
  expect(gateways[1].logged(/Gateway is gone/)).toEqual([]);

  const log = await kafka.openLog(gridName);
  const offsetBefore = await log.endOffset();
  await untilOnlyLeft([next], [clients[1]], drivers);
  expect(gateways[1].logged(/Session ended/).map(({ reason }) => reason)).toEqual([
    'client-quit',
    'gateway-lost',
    'gateway-lost',
  ]);
  // The removal of the gateway, and the end of its half-started session.
  expect((await log.endOffset()) - offsetBefore).toBe(2);
});
