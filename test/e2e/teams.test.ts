import { createHash } from 'node:crypto';
import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { basicAuth, Client } from '../support/client.js';
import { examplesIn, readPage } from '../support/docs.js';
import {
  GATEWAY_AND_AGENT,
  STANDALONE,
  startAgent,
  startStandalone,
  startStubGrid,
  TOPOLOGIES,
} from '../support/grids.js';
import { scratchDir, scratchFile } from '../support/scratch.js';
import { runScript } from '../support/scripts.js';
import { StubDriver, WITH_SOCKETS } from '../support/stub-driver.js';
import { clientOf, OPERATOR, teamsToml, tokenOf, useOf, withTeams } from '../support/teams.js';
import { runWdgrid } from '../support/wdgrid-process.js';
import { ask, openSocket } from '../support/web-socket.js';

const named = (name, options) => ({ browserName: 'stub', 'se:name': name, 'wdgrid:options': options });
const untilQueued = (client, team, count) =>
  expect.poll(async () => (await useOf(client))[team].queued).toBe(count);
const statusWith = async ({ url }, headers) => (await new Client(url, { headers }).get('/status')).status;
const replayAs = async (caller, { url }, ...args) =>
  (await runWdgrid(['replay', '--url', url, '--token', tokenOf(caller), ...args])).stdout;

test("the manual's teams start, and its client and commands work", async () => {
  const [config] = examplesIn('docs/teams.md', 'toml');
  const file = scratchFile(
    'teams.toml',
    config.replace('/run/secrets/mobile', scratchFile('mobile', 'mobile-token\n')),
  );
  const { url } = await startStandalone(['--config', file, '--strict-config']);
  const here = (text) => text.replaceAll('127.0.0.1:4444', new URL(url).host);
  expect(await runScript(here(examplesIn('docs/teams.md', 'js')[0]))).toBe('chrome\n');

  const [, token, hash] = /printf %s (\S+) \| sha256sum +# (\w+)/.exec(readPage('docs/teams.md'));
  expect(createHash('sha256').update(token).digest('hex')).toMatch(new RegExp(`^${hash}`));
  expect(await statusWith({ url }, { authorization: `Bearer ${token}` })).toBe(200);

  const [, user, password, path] = /curl -u (\w+):(\S+) http:\/\/127.0.0.1:4444(\S+)/.exec(
    readPage('docs/teams.md'),
  );
  const { teams } = (await new Client(url, { headers: basicAuth(user, password) }).get(path)).json;
  expect(teams.map(({ name }) => name)).toEqual(['web', 'payments', 'mobile']);
  expect(teams[0]).toEqual({
    ...JSON.parse(examplesIn('docs/teams.md', 'json')[0]).teams[0],
    sessions: expect.any(Number),
    queued: 0,
    longestWaitMs: 0,
  });
});

test('a quota holds a request back while slots are free, the queue has a limit, and both are named', async () => {
  const { gateway, client } = await startStubGrid(STANDALONE, {
    slots: 3,
    ...withTeams({ web: { 'max-sessions': 1, 'max-queued': 1 }, app: { 'max-queued': 0 } }),
  });
  const [web, app] = ['web', 'app'].map((team) => clientOf(team, gateway));
  const first = await web.newSession();
  const second = web.newSession(named('held'));
  await untilQueued(client, 'web', 1);

  expect((await web.requestSession()).value).toMatchObject({
    error: 'session not created',
    message: expect.stringContaining(
      'Team web has 1 request(s) waiting, and its limit is max-queued = 1. Team web has 1 slot(s), and its quota is max-sessions = 1',
    ),
  });
  expect((await client.get('/wdgrid/demand')).json).toEqual({ sessions: 1 });
  // A request that finds a slot never counts as queued.
  const burst = await Promise.all([1, 2, 3].map(() => app.requestSession()));
  expect(burst.map(({ status }) => status).sort()).toEqual([200, 200, 500]);

  await web.quit(first);
  await second;
  expect(await replayAs('web', gateway, '--session', 'held')).toContain('its quota is max-sessions = 1');
  const { text } = await client.get('/metrics');
  expect(text).toContain('wdgrid_team_sessions{team="app"} 2');
  expect(text).toContain('wdgrid_team_sessions_ended_total{team="web",reason="queue-full"} 1');
  expect(text).toContain('wdgrid_team_queue_wait_seconds_count{team="web"} 2');
});

test('a free slot goes to the team that has less, then by priority, and the wait names the share', async () => {
  const { gateway, client, driver } = await startStubGrid(STANDALONE, {
    slots: 2,
    ...withTeams({ web: {}, app: {} }),
  });
  const [web, app] = ['web', 'app'].map((team) => clientOf(team, gateway));
  const [first] = [await web.newSession(named('first')), await web.newSession(named('second'))];
  const run = async (team, name, priority) => team.quit(await team.newSession(named(name, { priority })));
  const runs = [];
  for (const [name, priority] of Object.entries({ plain: 0, urgent: 50 })) {
    runs.push(run(web, name, priority));
    await untilQueued(client, 'web', runs.length);
  }
  runs.push(run(app, 'other', 0));
  await untilQueued(client, 'app', 1);

  await web.quit(first);
  await Promise.all(runs);
  expect(driver.starts.map((start) => start['se:name'])).toEqual([
    'first',
    'second',
    'other',
    'urgent',
    'plain',
  ]);
  expect(await replayAs('web', gateway, '--session', 'urgent')).toContain('less of its fair share');
  expect(await replayAs('app', gateway, '--session', 'other')).toContain(
    'Held by 2 session(s) of other teams',
  );
  expect((await web.requestSession(named('bad', { priority: 'high' }))).value.message).toContain('priority');
});

test('teams, tokens and quotas change without a restart, and a bad edit changes nothing', async () => {
  const tokenFile = scratchFile('web', 'old\n');
  const web = { token: undefined, 'token-file': tokenFile, 'max-sessions': 0 };
  const { file, ...options } = withTeams({ web, gone: { 'max-sessions': 1 } });
  const { gateway, client } = await startStubGrid(STANDALONE, { slots: 2, ...options });
  const statuses = (...tokens) =>
    Promise.all(tokens.map((token) => statusWith(gateway, basicAuth('web', token))));
  const orphan = await clientOf('gone', gateway).newSession();
  const overQuota = clientOf('gone', gateway).requestSession();
  await untilQueued(client, 'gone', 1);
  const held = new Client(gateway.url, { headers: basicAuth('web', 'old') }).newSession();
  await untilQueued(client, 'web', 1);
  expect(await statuses('old', 'new', tokenOf('gone'), tokenOf(OPERATOR))).toEqual([200, 401, 401, 401]);

  writeFileSync(tokenFile, 'old\nnew\n');
  await expect.poll(() => statuses('old', 'new')).toEqual([200, 200]);
  writeFileSync(`${tokenFile}.next`, 'new');
  renameSync(`${tokenFile}.next`, tokenFile);
  writeFileSync(file, teamsToml({ web: { ...web, 'max-sessions': 1 }, added: {} }));
  await held;
  expect((await overQuota).value.message).toContain('Team gone was removed from the grid');
  expect(await statuses('old', 'new')).toEqual([401, 200]);
  expect((await clientOf('gone', gateway).get('/status')).status).toBe(401);
  expect((await clientOf('added', gateway).get('/status')).status).toBe(200);
  expect((await client.quit(orphan)).status).toBe(200);

  writeFileSync(file, teamsToml({ web: { ...web, 'max-session': 5 } }));
  await gateway.untilLogged(/The teams stay as they were.*no key "max-session"/);
  expect(Object.keys(await useOf(client))).toEqual(['web', 'added']);
});

test("a socket's URL ends with the token that was listed last when it was given out", async () => {
  const { file, ...options } = withTeams({ web: {} });
  const { gateway } = await startStubGrid(STANDALONE, { slots: 2, ...options });
  const socketUrl = async () =>
    (await clientOf('web', gateway).requestSession(WITH_SOCKETS)).value.capabilities.webSocketUrl;
  const before = await socketUrl();
  writeFileSync(file, teamsToml({ web: { token: [tokenOf('web'), 'new'] } }));
  await gateway.untilLogged(/teams were read again/);
  const during = await socketUrl();
  await openSocket(before);
  writeFileSync(file, teamsToml({ web: { token: 'new' } }));
  await gateway.untilLogged(/teams were read again/, 2);
  await openSocket(during);
  await expect(openSocket(before)).rejects.toThrow('401');
});

test('a grid whose last team is removed does not open', async () => {
  const file = scratchFile('teams.toml', '[[router.teams]]\nname = "web"\ntoken = "one"');
  const { gateway } = await startStubGrid(STANDALONE, { gatewayArgs: ['--config', file] });
  writeFileSync(file, '');
  await expect.poll(() => statusWith(gateway, basicAuth('web', 'one'))).toBe(401);
  expect(await statusWith(gateway, {})).toBe(401);
});

test('a reserved node serves its team alone', async () => {
  const { gateway, driver } = await startStubGrid(
    GATEWAY_AND_AGENT,
    withTeams({ web: {}, app: {} }, ['--reject-unsupported-caps']),
  );
  const own = await StubDriver.start();
  await startAgent(gateway, ['--team', 'web', ...own.nodeArgs(1, [1, { browserName: 'rare' }])]);
  await clientOf('web', gateway).newSession();
  expect([own.starts.length, driver.starts.length]).toEqual([1, 0]);
  for (const caller of ['app', OPERATOR])
    expect((await clientOf(caller, gateway).requestSession({ browserName: 'rare' })).value.message).toContain(
      'reserved for another team',
    );
  const app = clientOf('app', gateway);
  await app.newSession();
  const statusAs = async (caller) =>
    (await runWdgrid(['status', '--url', gateway.url, '--token', tokenOf(caller)])).stdout;
  expect(await statusAs('app')).toMatch(/not ready.*is reserved for \(another team\)/s);
  expect(await statusAs(OPERATOR)).toMatch(/Grid ready.*is reserved for web/s);
  await startAgent(gateway, ['--team', 'wbe', ...own.nodeArgs(1)]);
  await gateway.untilLogged(/reserved for "wbe", and the grid has no such team/);
});

test.each(TOPOLOGIES)(
  "a session keeps its team, its socket's URL and its place in the quota through a kill: $name",
  async (topology) => {
    const { gateway, host, client } = await startStubGrid(topology, {
      slots: 2,
      ...withTeams({ web: { 'max-sessions': 1, 'max-queued': 0 }, app: {} }),
    });
    const [web, app] = ['web', 'app'].map((team) => clientOf(team, gateway));
    const { sessionId, capabilities } = (await web.requestSession(WITH_SOCKETS)).value;
    await host.end('SIGKILL');
    await host.restart();

    const title = async (caller) => (await caller.get(`/session/${sessionId}/title`)).status;
    expect(await Promise.all([web, app, client].map(title))).toEqual([200, 404, 200]);
    expect(String(await ask(await openSocket(capabilities.webSocketUrl), 'echo'))).toBe('echo');
    expect((await web.requestSession()).value.message).toContain('max-sessions = 1');
    if (host !== gateway) expect((await new Client(host.url).get('/status')).text).not.toContain(sessionId);
  },
);

test("a team's export opens whole, and has its own sessions alone", async () => {
  const { gateway } = await startStubGrid(STANDALONE, withTeams({ web: {}, app: {} }));
  const ids = {};
  for (const team of ['app', 'web', 'app']) {
    const client = clientOf(team, gateway);
    ids[team] = await client.newSession(named(`test of ${team}`, { build: 'nightly' }));
    await client.get(`/session/${ids[team]}/title`);
    await client.quit(ids[team]);
  }
  const file = join(scratchDir(), 'export.jsonl');
  await replayAs('web', gateway, '--export', file);
  expect(readFileSync(file, 'utf8')).not.toMatch(new RegExp(`${ids.app}|\\bapp\\b`));
  const offline = async (...args) => (await runWdgrid([...args, '--file', file])).stdout;
  expect(await offline('replay', '--check')).toContain('no problems');
  expect(await offline('replay', '--session', ids.web)).toContain('Get Title');
  expect(JSON.parse(await offline('report', '--build', 'nightly', '--format', 'json')).tests).toHaveLength(1);
});
