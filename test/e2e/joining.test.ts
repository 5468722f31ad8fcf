import { cpSync } from 'node:fs';
import { pino } from 'pino';
import { describe, expect, test } from 'vitest';
import { freePort } from '../../scripts/setup/ports.js';
import { Client } from '../support/client.js';
import { startAgent, startGateway, startLoneAgent, untilNodeIs } from '../support/grids.js';
import { scratchDir } from '../support/scratch.js';
import { StubDriver } from '../support/stub-driver.js';
import { TcpProxy } from '../support/tcp-proxy.js';
import { WdgridProcess } from '../support/wdgrid-process.js';

test('an agent that names no gateway waits quietly, joins the one on this machine, and gives way to its URI', async () => {
  const [driver, port] = [await StubDriver.start(), String(await freePort())];
  // The port alone is given, so that the test leaves 4443 alone.
  const agent = await startLoneAgent(['--local-gateway', '--subscribe-port', port, ...driver.nodeArgs(1)]);
  await agent.untilLogged(/No gateway answers at 127\.0\.0\.1.*--local-gateway false/);
  const gateway = await startGateway(['--grpc-port', port]);
  await untilNodeIs('UP', gateway, agent);
  const client = new Client(gateway.url);
  await client.quit(await client.newSession());

  const capacity = { available: [{ capabilities: { browserName: 'stub' }, count: 1 }] };
  const uri = agent.url.replace('127.0.0.1', 'localhost');
  await client.send('POST', '/se/grid/distributor/node', { id: 'far', uri, capacity });
  await agent.untilLogged(/needs no link.*registered there by its URI/);
  await expect.poll(() => client.nodes()).toMatchObject([{ id: 'far' }]);
  expect((await client.requestSession()).status).toBe(200);
  expect(agent.logs.filter(({ level }) => level !== 'info')).toEqual([]);
  expect(agent.logged(/No gateway answers/)).toHaveLength(1);
});

test('an embedded agent that names no gateway dials none', async () => {
  const embedded = await import(new URL('../../dist/index.js', import.meta.url).href);
  const [lines, [, config]] = [[], (await StubDriver.start()).nodeArgs(1)];
  const logger = pino({}, { write: (line) => lines.push(JSON.parse(line).msg) });
  const settings = { events: { 'subscribe-port': await freePort() } };
  await (await embedded.startAgent({ port: 0, config, settings, logger })).close();
  expect(lines).toContain('This agent joins no gateway, and serves only its own port');
});

test("a gateway on loopback takes the event bus's port, and says that its host is out of reach", async () => {
  const port = await freePort();
  const bus = ['--publish-events', 'tcp://*:1', '--subscribe-events', `tcp://*:${port}`];
  const gateway = await new WdgridProcess(['hub', '--port', '0', '--data-dir', scratchDir(), ...bus]).ready();
  expect(gateway.agentAddress).toBe(`127.0.0.1:${port}`);
  expect(gateway.logged(/subscribe-events names \*.*pass --host/)).toHaveLength(1);
});

describe('an agent with the node id of one that has sessions', () => {
  async function start() {
    const [driver, gateway, dataDir] = [await StubDriver.start(), await startGateway(), scratchDir()];
    const proxy = await TcpProxy.to(gateway.agentAddress);
    const args = ['--data-dir', dataDir, ...driver.nodeArgs(1)];
    const agent = await startAgent(gateway, ['--gateway', proxy.address, ...args]);
    const client = new Client(gateway.url);
    return { driver, gateway, dataDir, proxy, agent, client, sessionId: await client.newSession() };
  }

  test('is turned away while that one lives, and is a node of its own at its next start', async () => {
    const { driver, gateway, dataDir, agent, client, sessionId } = await start();
    const copy = scratchDir();
    cpSync(dataDir, copy, { recursive: true });
    const twin = await startLoneAgent([
      '--gateway',
      gateway.agentAddress,
      '--data-dir',
      copy,
      ...driver.nodeArgs(1),
    ]);

    expect(await twin.exited).toBe(1);
    expect(twin.stderr).toContain(`A running agent has the node id ${agent.nodeId}`);
    await untilNodeIs('UP', gateway, await twin.restart());
    expect(await client.nodes()).toHaveLength(2);
    expect((await client.get(`/session/${sessionId}/title`)).status).toBe(200);
  });

  test('takes over if it is a restart, though the old link is half open', async () => {
    const { gateway, proxy, agent, client, sessionId } = await start();
    proxy.dropTraffic();
    await agent.end('SIGKILL');
    await agent.restart();

    await gateway.untilLogged(/Session taken over/);
    expect((await client.quit(sessionId)).status).toBe(200);
    expect((await client.requestSession()).status).toBe(200);
    expect(gateway.logged(/Closed the link/)).toMatchObject([{ cause: 'A newer link took over' }]);
  });
});
