import { expect, test } from 'vitest';
import { startAgent, startGateway } from '../support/grids.js';
import { useSharedKafka } from '../support/kafka.js';
import { StubDriver, WITH_SOCKETS } from '../support/stub-driver.js';
import { clientOf, useOf, withTeams } from '../support/teams.js';
import { ask, openSocket } from '../support/web-socket.js';

const kafka = useSharedKafka();

test('quotas, queue limits and ownership hold across two gateways', async () => {
  const teams = { web: { 'max-sessions': 3 }, app: { 'max-sessions': 0, 'max-queued': 5 } };
  const { gatewayArgs, clientOptions } = withTeams(teams, kafka.gridArgs());
  const gateways = await Promise.all([startGateway(gatewayArgs), startGateway(gatewayArgs)]);
  const driver = await StubDriver.start();
  const agent = await startAgent(Object.assign(gateways[0], { clientOptions }), driver.nodeArgs(20));
  await agent.untilLogged(/Linked to the gateway/, 2);
  const [web, app] = ['web', 'app'].map((team) => gateways.map((gateway) => clientOf(team, gateway)));

  const atOnce = (count, run) => Array.from({ length: count }, (_, index) => run(index % 2));
  const quits = await Promise.all(
    atOnce(80, async (side) => web[1 - side].quit(await web[side].newSession())),
  );
  expect(new Set(quits.map(({ status }) => status))).toEqual(new Set([200]));
  expect(driver.mostAtOnce).toBe(3);

  const refused = [];
  atOnce(20, (side) => app[side].requestSession().then(({ value }) => refused.push(value.message)));
  await expect.poll(() => refused).toEqual(Array(15).fill(expect.stringContaining('max-queued = 5')));
  await expect.poll(async () => (await useOf(app[0])).app.queued).toBe(5);

  const { sessionId, capabilities } = (await web[0].requestSession(WITH_SOCKETS)).value;
  expect((await app[1].quit(sessionId)).status).toBe(404);
  const elsewhere = capabilities.webSocketUrl.replace(...gateways.map(({ url }) => new URL(url).host));
  expect(String(await ask(await openSocket(elsewhere), 'echo'))).toBe('echo');
});
