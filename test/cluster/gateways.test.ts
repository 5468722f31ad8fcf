import { cpSync } from 'node:fs';
import { By, Session, WebDriver } from 'selenium-webdriver';
import { Executor, HttpClient } from 'selenium-webdriver/http/index.js';
import { expect, test } from 'vitest';
import { freePort } from '../../scripts/setup/ports.js';
import { openBrowser, SHELL, servePage } from '../support/browser.js';
import { Client } from '../support/client.js';
import { inTurns, startCluster } from '../support/cluster.js';
import { examplesIn } from '../support/docs.js';
import { startAgent, startGateway, startLoneAgent, untilNodeIs } from '../support/grids.js';
import { connect, watch } from '../support/grpc.js';
import { newGridName, useSharedKafka } from '../support/kafka.js';
import { scratchDir, scratchFile } from '../support/scratch.js';
import { StubDriver } from '../support/stub-driver.js';
import { TcpProxy } from '../support/tcp-proxy.js';
import { runWdgrid } from '../support/wdgrid-process.js';

const kafka = useSharedKafka();

test("the manual's cluster drives a real browser through the gateway that did not create it", async () => {
  const [gatewayLine, agentLine] = examplesIn('docs/cluster.md', 'sh')[0].trim().split('\n');
  const argsOf = (line) => line.split(' ').slice(2);
  const gatewayArgs = argsOf(gatewayLine.replace(/kafka-1\S+/, kafka.broker.address));
  const [one, other] = await Promise.all([startGateway(gatewayArgs), startGateway(gatewayArgs)]);
  const agentArgs = argsOf(
    agentLine.replace('gateway-1:4443', one.agentAddress).replace('gateway-2:4443', other.agentAddress),
  );
  await Promise.all([1, 2, 3].map(() => startAgent(other, agentArgs)));

  const created = await (await openBrowser(one.url, SHELL)).getSession();
  const driver = new WebDriver(new Session(created.getId(), {}), new Executor(new HttpClient(other.url)));
  await driver.get(await servePage());
  await driver.findElement(By.id('name')).sendKeys('across');
  expect(await driver.findElement(By.id('name')).getAttribute('value')).toBe('across');
  await driver.quit();

  const client = new Client(one.url);
  expect(await client.nodes()).toHaveLength(3);
  await expect.poll(() => client.sessionIds()).toEqual([]);
});

test('the queue is served in order across gateways', async () => {
  const { gateways, clients, drivers } = await startCluster(
    [...kafka.gridArgs(), '--log-level', 'debug'],
    [1],
  );
  const holder = await clients[0].newSession();
  const turns = [1, 1, 0, 1, 0, 0, 1, 0];
  const served = [];
  for (const [place, turn] of turns.entries()) {
    served.push(
      clients[turn]
        .newSession({ browserName: 'stub', 'test:place': place })
        .then((id) => clients[turn].quit(id)),
    );
    await gateways[0].untilLogged(/Session is queued/, place + 2);
  }

  await clients[1].quit(holder);
  await Promise.all(served);
  expect(drivers[0].starts.slice(1).map((start) => start['test:place'])).toEqual([...turns.keys()]);
});

test('a gateway claims no slot on a node that it cannot reach', async () => {
  const args = [...kafka.gridArgs(), '--session-request-timeout', '2'];
  const near = await startGateway(args);
  // It tells agents the other gateway's address as its own, so none links to it.
  const far = await startGateway([...args, '--grpc-address', near.agentAddress]);
  const driver = await StubDriver.start();
  await startAgent(near, driver.nodeArgs(1));

  const refused = new Client(far.url).requestSession();
  const client = new Client(near.url);
  await client.quit(await client.newSession());
  expect((await refused).value.message).toMatch(/timed out.*is not linked to the gateway/);
  expect(driver.starts).toHaveLength(1);
});

test('a new gateway starts from a snapshot when retention has removed the beginning', async () => {
  const gridName = newGridName();
  const args = [...kafka.gridArgs(gridName), '--snapshot-every', '10'];
  const { clients } = await startCluster(args, [2]);
  const lasting = await clients[0].newSession();
  const next = inTurns(clients);
  for (let left = 10; left > 0; left--) await next().quit(await next().newSession());

  const log = await kafka.openLog(gridName);
  await expect.poll(async () => (await log.loadSnapshot())?.offset).toBeGreaterThan(30);
  const partitions = [{ partition: 0, offset: '30' }];
  const admin = await kafka.admin();
  await admin.fetchTopicOffsets(`${gridName}.control`);
  await admin.deleteTopicRecords({ topic: `${gridName}.control`, partitions });

  const newcomer = new Client((await startGateway(args)).url);
  expect((await newcomer.get(`/session/${lasting}/title`)).status).toBe(200);
  expect((await newcomer.get('/session/never-was/title')).value.error).toBe('invalid session id');
});

test('replay reads Kafka as it reads a gateway, with the traces that each gateway wrote', async () => {
  const source = kafka.gridArgs();
  const { gateways, clients } = await startCluster([...source, '--snapshot-every', '10'], [1]);
  for (let left = 3; left > 0; left--) await clients[0].quit(await clients[0].newSession());
  const sessionId = await clients[0].newSession();
  await clients[0].get(`/session/${sessionId}/title`);
  await clients[1].quit(sessionId);

  const replay = async (...args) => (await runWdgrid(['replay', '--session', sessionId, ...args])).stdout;
  await expect.poll(() => replay(...source)).toMatch(/Get Title\n.*Delete Session\n\nEnded at/);
  expect(await replay('--url', gateways[1].url)).toBe(await replay(...source));
  expect((await runWdgrid(['replay', '--check', ...source])).stdout).toMatch(
    /[1-9] snapshots and 5 traces \(0 lost\): no problems/,
  );
  expect(await runWdgrid(['replay', ...kafka.gridArgs()])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('Cannot read the Kafka topic'),
  });
});

test('a watch on one gateway gets what another wrote, and resumes on that one', async () => {
  const { gateways, clients } = await startCluster(kafka.gridArgs(), [1]);
  const first = watch(connect(gateways[0]), { startOffset: 0 });
  const sessionId = await clients[1].newSession();
  await expect.poll(() => first.at(-1)?.event.body.value.sessionId).toBe(sessionId);

  await gateways[0].end('SIGKILL');
  await clients[1].quit(sessionId);
  const second = watch(connect(gateways[1]), { startOffset: first.length, effects: true });
  await expect
    .poll(() => second.flatMap(({ changes }) => changes))
    .toContainEqual(expect.objectContaining({ from: 'running', to: 'ended' }));
  const offsets = [...first, ...second].map(({ offset }) => offset);
  expect(offsets).toEqual([...offsets.keys()]);
});

test('an agent links to every gateway behind a name', async () => {
  const port = String(await freePort());
  // Separate grids, so that neither can tell the agent of the other.
  const gateways = await Promise.all(
    ['127.0.0.2', '127.0.0.3'].map((host) => startGateway(['--host', host, '--grpc-port', port])),
  );
  const resolver = `
    const dns = require('node:dns/promises');
    const { lookup } = dns;
    const both = ['127.0.0.2', '127.0.0.3'].map((address) => ({ address, family: 4 }));
    dns.lookup = async (host, options) => (host === 'localhost' ? both : lookup(host, options));`;
  const env = { NODE_OPTIONS: `--require ${scratchFile('resolver.cjs', resolver)}` };
  const nodeArgs = (await StubDriver.start()).nodeArgs(1);

  const agent = await startAgent(gateways[0], ['--gateway', `localhost:${port}`, ...nodeArgs], env);
  await untilNodeIs('UP', gateways[1], agent);
});

test("an agent's sessions are safe from its twin at a gateway that it has no link to", async () => {
  const [gridArgs, dataDir, copy] = [kafka.gridArgs(), scratchDir(), scratchDir()];
  const [otherPort, proxy] = [String(await freePort()), await TcpProxy.to('127.0.0.1:0')];
  proxy.disconnect();
  const unreachable = ['--grpc-port', otherPort, '--grpc-address', proxy.address];
  const [one, other] = await Promise.all([
    startGateway(gridArgs),
    startGateway([...gridArgs, ...unreachable]),
  ]);
  const nodeArgs = (await StubDriver.start()).nodeArgs(1);
  await startAgent(one, ['--data-dir', dataDir, ...nodeArgs]);
  const client = new Client(one.url);
  const sessionId = await client.newSession();
  await expect.poll(() => new Client(other.url).sessionIds()).toEqual([sessionId]);

  cpSync(dataDir, copy, { recursive: true });
  const twin = await startLoneAgent(['--gateway', `127.0.0.1:${otherPort}`, '--data-dir', copy, ...nodeArgs]);
  expect(await twin.exited).toBe(1);
  expect(twin.stderr).toContain('A running agent has the node id');
  expect((await client.get(`/session/${sessionId}/title`)).status).toBe(200);
});

test('a restarted agent takes over from half-open links to both gateways', async () => {
  const gridArgs = kafka.gridArgs();
  const startBehindProxy = async () => {
    const port = String(await freePort());
    const proxy = await TcpProxy.to(`127.0.0.1:${port}`);
    return {
      proxy,
      gateway: await startGateway([...gridArgs, '--grpc-port', port, '--grpc-address', proxy.address]),
    };
  };
  const both = await Promise.all([startBehindProxy(), startBehindProxy()]);
  const agent = await startAgent(both[0].gateway, (await StubDriver.start()).nodeArgs(1));
  await agent.untilLogged(/Linked to the gateway/, 2);
  const client = new Client(both[1].gateway.url);
  const sessionId = await client.newSession();

  for (const { proxy } of both) proxy.dropTraffic();
  await agent.end('SIGKILL');
  await agent.restart();
  await both[1].gateway.untilLogged(/Session taken over/);
  await expect.poll(async () => (await client.get(`/session/${sessionId}/title`)).status).toBe(200);
  await client.quit(sessionId);
  expect((await client.requestSession()).status).toBe(200);
});
