import { execFileSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, rmSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { Client } from '../support/client.js';
import { titleStatus } from '../support/cluster.js';
import { examplesIn, ROOT } from '../support/docs.js';
import {
  GATEWAY_AND_AGENT,
  STANDALONE,
  startAgent,
  startLoneAgent,
  startStandalone,
  startStubGrid,
  TOPOLOGIES,
  untilNodeIs,
} from '../support/grids.js';
import { keeperOf } from '../support/keeper.js';
import { scratchDir } from '../support/scratch.js';
import { deferred, StubDriver, WITH_SOCKETS } from '../support/stub-driver.js';
import { runWdgrid, WdgridProcess } from '../support/wdgrid-process.js';
import { ask, closeOf, openSocket } from '../support/web-socket.js';

async function startGrid(topology, { nodeArgs = [], ...options } = {}) {
  const dataDir = scratchDir();
  const grid = await startStubGrid(topology, {
    slots: 3,
    ...options,
    nodeArgs: ['--data-dir', dataDir, ...nodeArgs],
  });
  const { client, driver } = grid;
  /** Resolves once the driver has the click, which it answers at `finish`. */
  const holdClick = async (sessionId) => {
    const held = deferred();
    driver.handlers.click = ({ reply }) => held.promise.then(reply);
    const replied = client
      .send('POST', `/session/${sessionId}/element/e/click`, {})
      .catch(() => ({ status: 'cut' }));
    await expect.poll(() => driver.commandsNamed('click')).toHaveLength(1);
    return { replied, finish: held.resolve };
  };
  const expectEnded = (sessionId, text) =>
    expect.poll(async () => (await client.get(`/session/${sessionId}/title`)).value?.message).toContain(text);
  return { ...grid, dataDir, holdClick, expectEnded };
}

describe.each(TOPOLOGIES)('$name', (topology) => {
  test('after kill -9 a session goes on, with its socket, and its click is not repeated', async () => {
    const { client, driver, host, holdClick } = await startGrid(topology);
    const { sessionId, capabilities } = (await client.requestSession(WITH_SOCKETS)).value;
    const click = await holdClick(sessionId);
    await host.end('SIGKILL');
    expect((await click.replied).status).not.toBe(200);
    await host.restart();

    expect(await titleStatus(client, sessionId)).toBe(200);
    expect(String(await ask(await openSocket(capabilities.webSocketUrl), 'hello'))).toBe('hello');
    expect(await client.sessionIds()).toEqual([sessionId]);
    expect((await client.quit(sessionId)).status).toBe(200);
    expect([driver.starts.length, driver.commandsNamed('click').length, driver.sessions.size]).toEqual([
      1, 1, 0,
    ]);
    const { events, ending } = (await client.get(`/ui/api/sessions/${sessionId}`)).json;
    expect(JSON.stringify(events)).toContain("taken over by the node's new process");
    expect(ending.reason).toBe('client-quit');
  });

  test('SIGUSR2 lets a command and a start finish, and its successor may be started at once', async () => {
    const { client, driver, host, holdClick } = await startGrid(topology);
    const { sessionId, capabilities } = (await client.requestSession(WITH_SOCKETS)).value;
    const closed = closeOf(await openSocket(capabilities.webSocketUrl));
    const [click, finishStart] = [await holdClick(sessionId), driver.holdStarts()];
    const starting = client.newSession();
    await expect.poll(() => driver.starts).toHaveLength(2);

    host.signal('SIGUSR2');
    await host.untilLogged(/handing over/);
    const restarted = host.restart();
    click.finish();
    finishStart();
    expect([(await click.replied).status, await host.exited, (await closed).code]).toEqual([200, 0, 1012]);
    await restarted;
    for (const id of [sessionId, await starting]) expect(await titleStatus(client, id)).toBe(200);
    expect(driver.starts).toHaveLength(2);
  });
});

test('through a gateway, what comes during a hand-over waits for the new agent', async () => {
  const { client, driver, host, holdClick } = await startGrid(GATEWAY_AND_AGENT);
  const [one, other] = [await client.newSession(), await client.newSession()];
  const click = await holdClick(one);
  host.signal('SIGUSR2');
  await host.untilLogged(/handing over/);
  const waiting = [titleStatus(client, other), client.requestSession().then(({ status }) => status)];
  click.finish();
  await host.exited;
  waiting.push(titleStatus(client, one));
  await host.restart();
  expect(await Promise.all(waiting)).toEqual([200, 200, 200]);
  expect([driver.commandsNamed('title').length, driver.sessions.size]).toEqual([2, 3]);
});

test("the manual's two lines upgrade an agent", async () => {
  const { client, gateway, host } = await startGrid(GATEWAY_AND_AGENT);
  const sessionId = await client.newSession();
  const [signal, start] = examplesIn('docs/upgrading.md', 'sh')[0].trim().split('\n');
  execFileSync('sh', ['-c', signal], { env: { pid: String(host.pid) } });
  await host.restart(...start.replace('127.0.0.1:4443', gateway.agentAddress).split(' ').slice(2));
  expect([await host.exited, await titleStatus(client, sessionId)]).toEqual([0, 200]);
});

test('a command that outlasts hand-over-timeout fails, is not repeated, and its session goes on', async () => {
  const { client, driver, host, holdClick } = await startGrid(GATEWAY_AND_AGENT, {
    nodeArgs: ['--hand-over-timeout', '0.1'],
  });
  const sessionId = await client.newSession();
  const click = await holdClick(sessionId);
  expect(await host.end('SIGUSR2')).toBe(0);
  expect((await click.replied).value.message).toMatch(/handed over.*may have run/);
  await host.restart();
  expect([await titleStatus(client, sessionId), driver.commandsNamed('click').length]).toEqual([200, 1]);
});

test('SIGUSR2 cuts a drain short, and another signal during a hand-over removes everything', async () => {
  const { client, driver, host, holdClick } = await startGrid(STANDALONE);
  const sessionId = await client.newSession();
  host.signal('SIGTERM');
  await host.untilLogged(/Draining/);
  expect(await host.end('SIGUSR2')).toBe(0);
  const next = await host.restart();

  await holdClick(sessionId);
  next.signal('SIGUSR2');
  await next.untilLogged(/handing over/);
  expect([await next.end('SIGTERM'), driver.sessions.size]).toEqual([0, 0]);
});

test('with take-over-timeout 0, SIGUSR2 drains and says why', async () => {
  const { client, host } = await startGrid(STANDALONE, { nodeArgs: ['--take-over-timeout', '0'] });
  const sessionId = await client.newSession();
  host.signal('SIGUSR2');
  await host.untilLogged(/drains instead of handing over, because take-over-timeout is 0/);
  expect([(await client.quit(sessionId)).status, await host.exited]).toEqual([200, 0]);
});

test("a session's limits are its own, and do not start again", async () => {
  const { client, host, expectEnded } = await startGrid(STANDALONE, { nodeArgs: ['--session-timeout', '3'] });
  const limited = await client.newSession({ browserName: 'stub', 'wdgrid:options': { maxDuration: 2 } });
  const idle = await client.newSession();
  await host.end('SIGKILL');
  await sleep(2_000);
  const next = await host.restart('--session-timeout', '300');
  expect((await client.get(`/session/${limited}/title`)).value.message).toContain('as max-duration');
  await next.untilLogged(/Slot freed/, 2);
  await expectEnded(idle, 'as idle-timeout');
});

test('a session whose command is held back does not go idle', async () => {
  const { client, host, holdClick } = await startGrid(GATEWAY_AND_AGENT, {
    nodeArgs: ['--session-timeout', '2'],
  });
  const click = await holdClick(await client.newSession());
  const other = await client.newSession();
  host.signal('SIGUSR2');
  await host.untilLogged(/handing over/);
  await sleep(2_000);
  const held = titleStatus(client, other);
  click.finish();
  await host.restart();
  expect(await held).toBe(200);
});

test('a node goes on counting its sessions, and goes on draining', async () => {
  const { client, gateway, host } = await startGrid(GATEWAY_AND_AGENT, {
    nodeArgs: ['--drain-after-session-count', '3'],
  });
  const kept = await client.newSession();
  await client.quit(await client.newSession());
  await host.end('SIGUSR2');
  const second = await host.restart();
  await client.quit(await client.newSession());
  await untilNodeIs('DRAINING', gateway, second);
  await new Client(second.url).send('POST', '/se/grid/node/drain');

  await second.end('SIGUSR2');
  const third = await second.restart('--drain-after-session-count', '0');
  expect([(await client.quit(kept)).status, await third.exited]).toEqual([200, 0]);
});

test('starts that fail gain the sessions no time', async () => {
  const { client, driver, host, dataDir } = await startGrid(STANDALONE, {
    nodeArgs: ['--take-over-timeout', '2'],
  });
  await client.newSession();
  await host.end('SIGKILL');
  const noSlots = [
    'standalone',
    '--port',
    '0',
    '--data-dir',
    dataDir,
    '--take-over-timeout',
    '2',
    '--detect-drivers',
    'false',
  ];
  await expect
    .poll(async () => [(await runWdgrid(noSlots)).code, driver.sessions.size], { interval: 500 })
    .toEqual([1, 0]);
});

test('sessions move to the slots of new settings, and one that has none ends with the cause', async () => {
  const { client, driver, host, dataDir, expectEnded } = await startGrid(STANDALONE);
  const ids = [await client.newSession(), await client.newSession(), await client.newSession()];
  await client.quit(ids[0]);
  await host.end('SIGUSR2');
  const next = await startStandalone([
    '--port',
    new URL(host.url).port,
    '--data-dir',
    dataDir,
    ...driver.nodeArgs(1),
  ]);
  expect([await titleStatus(client, ids[1]), await client.sessionIds()]).toEqual([200, [ids[1]]]);
  await expectEnded(
    ids[2],
    'as node-restarted (its node restarted: its new settings have no slot for the session)',
  );
  await expect.poll(() => [...driver.sessions]).toEqual([ids[1]]);
  await client.quit(ids[1]);
  expect([await next.end('SIGTERM'), keeperOf(dataDir)]).toEqual([0, undefined]);
});

test('a quit that a kill interrupted still ends its session as a quit', async () => {
  const { client, driver, host, dataDir, expectEnded } = await startGrid(GATEWAY_AND_AGENT);
  const sessionId = await client.newSession();
  const savedBytes = () => statSync(join(dataDir, 'nodes/0/leases')).size;
  const before = savedBytes();
  driver.handlers[sessionId] = () => {
    driver.handlers[sessionId] = undefined;
  };
  const quit = client.quit(sessionId);
  await expect.poll(() => driver.sessions.size === 0 && savedBytes() > before).toBe(true);
  await host.end('SIGKILL');
  const [, next] = await Promise.all([quit, host.restart()]);
  await expectEnded(sessionId, 'as client-quit');
  expect((await new Client(next.url).quit(sessionId)).value.message).toContain('as client-quit');
});

test('a session that the gateway has given up is stopped', async () => {
  const { client, driver, gateway, host, expectEnded } = await startGrid(GATEWAY_AND_AGENT, {
    gatewayArgs: ['--node-timeout', '0.2'],
  });
  const sessionId = await client.newSession();
  await host.end('SIGKILL');
  await gateway.untilLogged(/Node is lost/);
  await host.restart();
  await expect.poll(() => driver.sessions.size).toBe(0);
  await expectEnded(sessionId, 'as node-lost');
});

test("if no process returns within take-over-timeout, the keeper quits a relay's session, and exits", async () => {
  const { client, driver, host, dataDir } = await startGrid(STANDALONE, {
    nodeArgs: ['--take-over-timeout', '0.3'],
  });
  await client.newSession();
  const keeper = keeperOf(dataDir);
  await host.end('SIGKILL');
  await expect.poll(() => [driver.sessions.size, keeper.isRunning()]).toEqual([0, false]);
});

test('the keeper does its work although its release has been removed', async () => {
  const [driver, release, dataDir] = [await StubDriver.start(), scratchDir(), scratchDir()];
  for (const name of ['bin', 'dist', 'package.json'])
    cpSync(join(ROOT, name), join(release, name), { recursive: true });
  symlinkSync(join(ROOT, 'node_modules'), join(release, 'node_modules'));
  const args = [
    'standalone',
    '--port',
    '0',
    '--data-dir',
    dataDir,
    '--take-over-timeout',
    '0.3',
    ...driver.nodeArgs(1),
  ];
  const host = await new WdgridProcess(args, {}, join(release, 'bin/wdgrid.js')).ready();
  await new Client(host.url).newSession();
  const keeper = keeperOf(dataDir);
  for (const name of readdirSync(release)) rmSync(join(release, name), { recursive: true });
  await host.end('SIGKILL');
  await expect.poll(() => [driver.sessions.size, keeper.isRunning()]).toEqual([0, false]);
});

test('a keeper that is killed is replaced', async () => {
  const { client, host, dataDir } = await startGrid(STANDALONE);
  const [sessionId, { pid }] = [await client.newSession(), keeperOf(dataDir)];
  process.kill(pid, 'SIGKILL');
  await expect.poll(() => keeperOf(dataDir)?.pid ?? pid).not.toBe(pid);
  await host.end('SIGKILL');
  await host.restart();
  expect(await titleStatus(client, sessionId)).toBe(200);
});

test("a copy of the data folder leaves the original's sessions alone, and holds no secret", async () => {
  const [driver, dataDir, copy] = [await StubDriver.start(), scratchDir(), scratchDir()];
  const args = [...driver.nodeArgs(1), '--service-url', driver.url.replace('//', '//ci:relay-password@')];
  const host = await startStandalone([...args, '--data-dir', dataDir]);
  const client = new Client(host.url);
  const sessionId = await client.newSession({
    browserName: 'stub',
    'cloud:options': { accessKey: 'client-key' },
  });
  await host.end('SIGKILL');
  cpSync(dataDir, copy, { recursive: true });

  const files = readdirSync(copy, { recursive: true }).filter((path) => statSync(join(copy, path)).isFile());
  expect(files).toContain('nodes/0/leases');
  for (const path of files)
    expect(readFileSync(join(copy, path), 'latin1')).not.toMatch(/relay-password|client-key/);
  for (const path of ['', 'leases', 'owner.json'])
    expect(statSync(join(dataDir, 'nodes/0', path)).mode & 0o077).toBe(0);

  const other = await startStandalone([...args, '--data-dir', copy]);
  expect([other.logged(/is a copy/).length, await new Client(other.url).sessionIds()]).toEqual([1, []]);
  await other.end('SIGTERM');
  await host.restart();
  expect(await titleStatus(client, sessionId)).toBe(200);
});

test('agents that share a data folder each take over their own sessions', async () => {
  const [driver, dataDir] = [await StubDriver.start(), scratchDir()];
  const agents = [];
  for (const count of [1, 2]) {
    const agent = await startLoneAgent([...driver.nodeArgs(count), '--data-dir', dataDir]);
    const client = new Client(agent.url);
    const { json } = await client.send('POST', '/se/grid/node/session', {
      capabilities: { browserName: 'stub' },
    });
    agents.unshift({ agent, client, sessionId: json.sessionId });
  }
  for (const { agent } of agents) await agent.end('SIGKILL');
  for (const { agent, client, sessionId } of agents) {
    expect((await agent.restart()).nodeId).toBe(agent.nodeId);
    expect(await titleStatus(client, sessionId)).toBe(200);
  }
});

test('another kind of node on the data folder leaves waiting sessions to their successor, whose port may differ', async () => {
  const { client, driver, gateway, host, dataDir } = await startGrid(GATEWAY_AND_AGENT, {
    gatewayArgs: ['--node-timeout', '100'],
  });
  const sessionId = await client.newSession();
  await host.end('SIGUSR2');
  const bystander = await startAgent(gateway, ['--data-dir', dataDir, ...driver.nodeArgs(1)]);
  const successor = await startAgent(gateway, ['--data-dir', dataDir, ...driver.nodeArgs(3)]);
  expect([bystander, successor].map(({ nodeId }) => nodeId === host.nodeId)).toEqual([false, true]);
  expect(await titleStatus(client, sessionId)).toBe(200);
});
