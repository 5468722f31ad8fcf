import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { Client } from '../support/client.js';
import {
  startAgent,
  startGateway,
  startStandalone,
  startThroughProxy,
  untilNodeIs,
} from '../support/grids.js';
import { StubDriver } from '../support/stub-driver.js';
import { runWdgrid } from '../support/wdgrid-process.js';

const WITH_OPTIONS = { browserName: 'stub', 'acme:options': { args: ['--fast'] } };
const broken = () => ({ status: 500, value: { error: 'session not created', message: 'it crashed' } });

async function startTwoNodes(gatewayArgs = []) {
  const [bad, good] = await Promise.all([StubDriver.start(), StubDriver.start()]);
  const gateway = await startGateway(gatewayArgs);
  const [badAgent] = await Promise.all([bad, good].map((driver) => startAgent(gateway, driver.nodeArgs(4))));
  return { bad, good, badAgent, gateway, client: new Client(gateway.url) };
}

const availabilities = async (client) => (await client.nodes()).map((node) => node.availability);

test('a node on which starts keep failing is quarantined, shown so, and tried again, and no request pays', async () => {
  const { bad, badAgent, gateway, client } = await startTwoNodes();
  bad.onStart = broken;
  const runOne = async () => client.quit(await client.newSession(WITH_OPTIONS));
  while (bad.starts.length < 3) await runOne();
  await untilNodeIs('DOWN', gateway, badAgent);
  const { stdout } = await runWdgrid(['replay', '--url', gateway.url, '--node', badAgent.nodeId]);
  expect(stdout).toMatch(/quarantined/);
  expect(stdout).toMatch(/Starts keep failing.*it crashed/);

  bad.onStart = () => undefined;
  await untilNodeIs('UP', gateway, badAgent);
  await Promise.all(Array.from({ length: 8 }, () => client.newSession(WITH_OPTIONS)));
  expect(bad.sessions.size).toBe(4);
});

test('a lone node is quarantined when requests without options fail on it', async () => {
  const driver = Object.assign(await StubDriver.start(), { onStart: broken });
  const grid = await startStandalone(driver.nodeArgs(1));
  const client = new Client(grid.url);
  for (let count = 0; count < 2; count++) await client.requestSession();
  const third = client.requestSession();
  await untilNodeIs('DOWN', grid, grid);
  driver.onStart = () => undefined;
  expect((await third).status).toBe(200);
});

test("a client's bad capabilities fail once with the driver's message, and options that break every node quarantine none", async () => {
  const { bad, good, client, gateway } = await startTwoNodes();
  const refusal = { status: 400, value: { error: 'invalid argument', message: 'no such option' } };
  bad.onStart = good.onStart = () => refusal;
  for (let count = 0; count < 8; count++)
    expect((await client.requestSession(WITH_OPTIONS)).value.message).toContain('no such option');
  expect(bad.starts.length + good.starts.length).toBe(8);

  bad.onStart = good.onStart = broken;
  for (let count = 0; count < 8; count++)
    expect((await client.requestSession(WITH_OPTIONS)).value.message).toContain('it crashed');
  expect(await availabilities(client)).toEqual(['UP', 'UP']);
  expect(gateway.logged(/quarantined/i)).toEqual([]);
});

test('a node that is slow to start browsers, and then frozen, holds up neither other nodes nor /status', async () => {
  const { bad, good, badAgent, client } = await startTwoNodes();
  const release = bad.holdStarts();
  const requests = Array.from({ length: 8 }, () => client.newSession());
  await expect.poll(() => [bad.starts.length, good.sessions.size]).toEqual([4, 4]);
  badAgent.signal('SIGSTOP');

  await client.quit(await Promise.race(requests));
  await client.newSession();
  // The link's own time-out, which a wait for the node would have outlasted, has yet to strike.
  expect(await availabilities(client)).toEqual(['UP', 'UP']);
  badAgent.signal('SIGCONT');
  release();
  expect(await Promise.all(requests)).toHaveLength(8);
});

test('a node that restarts while its old link still looks alive appears once', async () => {
  const { proxy, agent, client } = await startThroughProxy();
  await client.newSession();
  proxy.dropTraffic();
  await agent.end('SIGKILL');
  await agent.restart('--take-over-timeout', '0');

  const sessionId = await client.newSession();
  expect(await client.nodes()).toMatchObject([{ id: agent.nodeId, slots: [{ session: { sessionId } }] }]);
});

test('a link that goes silent without closing is noticed and made again', async () => {
  const { proxy, agent, client } = await startThroughProxy();
  const sessionId = await client.newSession();

  proxy.dropTraffic();
  expect((await client.get(`/session/${sessionId}/title`)).value.message).toContain('link to the node broke');
  await agent.untilLogged(/Linked to the gateway/, 2);
  expect((await client.get(`/session/${sessionId}/title`)).status).toBe(200);
});

test('a pause evicts nothing: of a gateway past node-timeout, or of an agent past session-timeout', async () => {
  const start = async (gatewayArgs, nodeArgs) => {
    const gateway = await startGateway(gatewayArgs);
    const agent = await startAgent(gateway, [...(await StubDriver.start()).nodeArgs(1), ...nodeArgs]);
    const client = new Client(gateway.url);
    return { gateway, agent, client, sessionId: await client.newSession() };
  };
  const pause = async ({ client, sessionId, ...hosts }, role) => {
    hosts[role].signal('SIGSTOP');
    // Long enough for the other end to give up on the link.
    await sleep(12_000);
    hosts[role].signal('SIGCONT');
    await expect.poll(async () => (await client.get(`/session/${sessionId}/title`)).status).toBe(200);
  };
  await Promise.all([
    start(['--node-timeout', '5'], []).then((grid) => pause(grid, 'gateway')),
    start([], ['--session-timeout', '5']).then((grid) => pause(grid, 'agent')),
  ]);
});

test('a drain that races with a start lets that session finish, and takes no other', async () => {
  const driver = await StubDriver.start();
  const gateway = await startGateway();
  const agent = await startAgent(gateway, driver.nodeArgs(2));
  const client = new Client(gateway.url);
  const release = driver.holdStarts();
  const first = client.newSession();
  await expect.poll(() => driver.starts).toHaveLength(1);

  agent.signal('SIGTERM');
  await agent.untilLogged(/Draining/);
  const second = client.requestSession(undefined, { signal: AbortSignal.timeout(60_000) });
  release();
  expect((await client.get(`/session/${await first}/title`)).status).toBe(200);
  await client.quit(await first);
  expect([await agent.exited, driver.starts.length]).toEqual([0, 1]);

  await startAgent(gateway, (await StubDriver.start()).nodeArgs(1));
  expect((await second).status).toBe(200);
});
