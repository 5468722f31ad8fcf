// Walks every route and RPC that the gateway registers, as a team that has nothing there.
import { randomUUID } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { credentials, Metadata, status } from '@grpc/grpc-js';
import { gatewayRoutes } from '@wdgrid/gateway';
import { templatesOf } from '@wdgrid/http';
import { GridServiceClient, GridServiceService } from '@wdgrid/proto/grpc';
import { expect, onTestFinished, test } from 'vitest';
import { looksIn, openSession, serveSite } from '../evidence/session.js';
import { SHELL } from '../support/browser.js';
import { Client } from '../support/client.js';
import { ROOT } from '../support/docs.js';
import { GATEWAY_AND_AGENT } from '../support/grids.js';
import { shared } from '../support/lifetime.js';
import { clientOf, credentialsOf, OPERATOR, useOf, withTeams } from '../support/teams.js';
import { untilShown } from '../support/video.js';
import { call, openSocket } from '../support/web-socket.js';

/** It is in the owning team's name, and in everything that the team stores. */
const MARK = 'confidential';
const [OWNER, OTHER] = [`${MARK}-team`, 'other'];

/** What a route or an RPC is to a team. One that is in no list is taken to tell of sessions, which the walk must show. */
const TELLS_OF_NO_SESSION = `
  OPTIONS /session, POST /session, OPTIONS /graphql, GET /readyz, GET /wdgrid/history, GET /ui/api/video,
  GET /, GET /ui, GET /grid/console, GET /ui/, GET /ui/app.js, GET /ui/vnc.js, GET /ui/app.css, GET /ui/icon.svg, createSession`;
/** The walk ignores numbers, which move with the clock. These have a test of their own. */
const TELLS_ONLY_NUMBERS = 'GET /wdgrid/demand, GET /ui/api/activity';
const CHANGES_A_SESSION = `
  POST /wdgrid/sessions/{id}/result, DELETE /ui/api/sessions/{requestId}, reportResult, deleteSession`;
const FOR_THE_OPERATOR = `
  DELETE /se/grid/newsessionqueue/queue, POST /se/grid/distributor/node, DELETE /se/grid/distributor/node/{id},
  POST /se/grid/distributor/node/{id}/drain, POST /se/grid/session, POST /se/grid/session/{id}, GET /se/grid/session/{id},
  GET /se/grid/session/{id}/uri, DELETE /se/grid/session/{id}, POST /ui/api/nodes/{id}/drain, drainNode`;
const LISTS = [TELLS_OF_NO_SESSION, TELLS_ONLY_NUMBERS, CHANGES_A_SESSION, FOR_THE_OPERATOR];
const isIn = (list, name) => list.trim().split(/,\s+/).includes(name);

const ROUTES = templatesOf(
  gatewayRoutes({ grid: {}, reader: {} }, { console: {}, requireSecret: (next) => next }),
).flatMap(({ methods, template }) =>
  (methods ?? ['GET', 'POST', 'DELETE'])
    .filter((method) => method !== 'HEAD')
    .map((method) => `${method} ${template}`),
);

/** The owner has a test that failed, with evidence and a video, a session that runs, and a request that waits. */
const staged = shared(async () => {
  const nodeArgs = ['--max-sessions', '1', '--enable-managed-downloads', 'true'];
  const {
    gateway,
    host,
    client: operator,
  } = await GATEWAY_AND_AGENT.start({
    ...withTeams({ [OWNER]: {}, [OTHER]: {} }, ['--snapshot-every', '10']),
    nodeArgs,
  });
  const owner = clientOf(OWNER, gateway);
  const site = await serveSite({ '/': `<title>${MARK}</title><body style="background: #f00">${MARK}` });
  const options = { build: `${MARK}-build`, tags: [MARK] };
  const wanted = {
    ...SHELL,
    'se:name': `${MARK}-test`,
    'se:recordVideo': true,
    'se:downloadsEnabled': true,
    'wdgrid:options': options,
  };
  const start = async (result) => {
    const session = await openSession(owner, wanted);
    await session.go(site);
    await untilShown(owner, session.id, 'f00');
    await session.run(`wdgrid:result=${result} ${MARK}`);
    return session;
  };
  await (await start('passed')).quit();
  const failed = await start('failed');
  const ended = await failed.quit();
  const running = await start('skipped');
  void owner.requestSession(wanted).catch(() => {});
  await expect.poll(async () => (await useOf(owner))[OWNER].queued).toBe(1);

  const [{ requestId: queuedId }] = (await owner.get('/se/grid/newsessionqueue/queue')).value;
  const ids = [running.id, (await running.story()).requestId, failed.id, ended.requestId, queuedId];
  const artifact = looksIn(ended).find(({ screenshot }) => screenshot).screenshot.name;
  const stateNow = async () => ({
    use: { ...(await useOf(operator))[OWNER], longestWaitMs: 0 },
    nodes: (await operator.nodes()).map(({ availability }) => availability),
    results: (await operator.get(`/wdgrid/runs?name=${MARK}-test`)).json.runs.map(({ outcome, reason }) => [
      outcome,
      reason,
    ]),
    commands: (await running.story()).traces.length,
  });
  return { gateway, nodeId: host.nodeId, running, ids, artifact, stateNow };
});

/** Every parameter and field that can name something of the owner's is given `id`, or its build or test. */
const namesFor = (id, mark) => ({
  session: id,
  other: id,
  build: `${mark}-build`,
  name: `${mark}-test`,
  tag: mark,
});

async function askRoute({ gateway, nodeId, artifact }, caller, route, id, mark = MARK) {
  const [method, template] = route.split(' ');
  const parts = { 'command...': 'title', name: artifact };
  const path = template.replaceAll(
    /\{(.+?)\}/g,
    (_, name) => parts[name] ?? (/node/.test(template) ? nodeId : id),
  );
  const { session, other, ...filter } = namesFor(id, mark);
  const query = new URLSearchParams(
    template === '/ui/api/sessions' ? filter : { ...filter, session, ms: 600_000, offset: 10 },
  );
  const graphql = `{ grid { sessionQueueSize } sessionsInfo { sessionQueueRequests sessions { id capabilities } } nodesInfo { nodes { sessions { id } } } }`;
  const body =
    method === 'POST' ? JSON.stringify({ query: graphql, status: 'passed', reason: 'changed' }) : undefined;
  const headers = { 'content-type': 'application/json', ...(caller && credentialsOf(caller).headers) };
  const reply = await fetch(`${gateway.url}${path}?${query}`, { method, body, headers, redirect: 'manual' });
  if (reply.headers.get('content-type') !== 'text/event-stream')
    return { status: reply.status, text: await reply.text() };
  for await (const chunk of reply.body) return { status: reply.status, text: Buffer.from(chunk).toString() };
}

async function askRpc({ gateway, nodeId }, caller, name, id, mark = MARK, fields = {}) {
  const client = new GridServiceClient(gateway.agentAddress, credentials.createInsecure());
  onTestFinished(() => client.close());
  const { requestDeserialize, responseStream } = GridServiceService[name];
  const { session, other, ...filter } = namesFor(id, mark);
  const asked = {
    ...filter,
    sessionId: id,
    nodeId,
    method: 'GET',
    path: '/title',
    status: 'passed',
    history: true,
    startOffset: 0,
    ...fields,
  };
  const request = { ...requestDeserialize(Buffer.alloc(0)), ...asked };
  const metadata = Metadata.fromHttp2Headers({
    'wdgrid.team': OWNER,
    ...(caller && credentialsOf(caller).headers),
  });
  const outcome = (error, reply) => ({
    status: error?.code ?? status.OK,
    text: error?.details ?? JSON.stringify({ ...reply, body: reply.body?.toString() }),
  });
  if (!responseStream)
    return new Promise((resolve) =>
      client[name](request, metadata, (...result) => resolve(outcome(...result))),
    );
  const entries = [];
  try {
    for await (const { entry } of client[name](request, metadata, { deadline: Date.now() + 500 }))
      entries.push(entry);
  } catch (error) {
    if (error.code !== status.DEADLINE_EXCEEDED) return outcome(error);
  }
  return outcome(undefined, { entries });
}

const DOORS = [
  ...ROUTES.map((name) => ({ name, ask: askRoute, unknown: 401, forbidden: 403 })),
  ...Object.keys(GridServiceService).map((name) => ({
    name,
    ask: askRpc,
    unknown: status.UNAUTHENTICATED,
    forbidden: status.PERMISSION_DENIED,
  })),
];

const withoutIds = (text, ...words) => words.reduce((rest, word) => rest.replaceAll(word, '*'), text);
/** What a reply says, without the clock. */
const gist = ({ status, text }, ...words) => [status, withoutIds(text, ...words).replaceAll(/\d+/g, '0')];

test.each(DOORS)('$name', async ({ name, ask, unknown, forbidden }) => {
  const stage = await staged();
  const { ids, stateNow } = stage;
  const before = await stateNow();
  expect((await ask(stage, undefined, name, ids[0])).status).toBe(name === 'GET /readyz' ? 200 : unknown);
  // It would wait for the one slot.
  if (name === 'createSession') return;

  const [madeUp, otherMark] = [randomUUID(), 'nonexistent'];
  const ofNothing = await ask(stage, OTHER, name, madeUp, otherMark);
  if (isIn(FOR_THE_OPERATOR, name)) expect(ofNothing.status).toBe(forbidden);
  expect(ofNothing.text).not.toMatch(new RegExp([MARK, ...ids].join('|')));
  const replies = await Promise.all(ids.map((id) => ask(stage, OTHER, name, id)));
  for (const [index, reply] of replies.entries())
    expect(gist(reply, ids[index], MARK)).toEqual(gist(ofNothing, madeUp, otherMark));
  expect(await stateNow()).toEqual(before);

  const isHarmless = /^(?:GET |POST \/graphql|[a-z])/.test(name);
  if (!isHarmless || LISTS.some((list) => isIn(list, name))) return;
  // So the walk did reach something: the owner is told more.
  const toOwner = await Promise.all(ids.map((id) => ask(stage, OWNER, name, id)));
  expect((await stateNow()).use).toEqual(before.use);
  const isTold = (reply, index) => gist(reply).join() !== gist(replies[index]).join();
  expect(toOwner.some(isTold), 'The walk must give this door what it needs, or list it').toBe(true);
});

test('the walk has every route, and its lists have no other', () => {
  const dir = `${ROOT}/packages/gateway/src/routes`;
  const sources = readdirSync(dir, { recursive: true }).filter((file) => file.endsWith('.ts'));
  expect(
    sources.filter((file) => /Route\.matching|fallbackTo/.test(readFileSync(`${dir}/${file}`, 'utf8'))),
  ).toEqual([]);
  const listed = LISTS.join(', ').trim().split(/,\s+/);
  expect(DOORS.map(({ name }) => name)).toEqual(expect.arrayContaining(listed));
  // A door that changes something must be listed, so that someone has thought about it.
  const unlisted = ROUTES.filter(
    (name) => !/^GET |^POST \/graphql|^\w+ \/session\//.test(name) && !listed.includes(name),
  );
  expect(unlisted).toEqual([]);
});

test('the event stream with effects, and lists without a filter, tell another team only that a slot is busy', async () => {
  const stage = await staged();
  const other = clientOf(OTHER, stage.gateway);
  const paths = [
    '/ui/api/sessions',
    `/ui/api/sessions?team=${OWNER}`,
    '/wdgrid/history/traces',
    '/wdgrid/history/matches?session=conf',
  ];
  const replies = await Promise.all([
    askRpc(stage, OTHER, 'watchEvents', '', '', { effects: true }),
    askRpc(stage, OTHER, 'listSessions', '', '', { name: '', build: '', history: false }),
    ...paths.map((path) => other.get(path)),
  ]);
  expect(replies[0].text).toContain('nodeLinked');
  for (const { text } of replies) expect(text).not.toMatch(new RegExp([MARK, ...stage.ids].join('|')));
  expect(await other.sessionIds()).toEqual(['reserved']);
  expect(await clientOf(OPERATOR, stage.gateway).sessionIds()).toEqual([stage.running.id]);
});

test('the demand and the chart count nothing of another team but its busy slot', async () => {
  const { gateway } = await staged();
  const numbersFor = async (caller) => {
    const client = clientOf(caller, gateway);
    const { samples } = (await client.get('/ui/api/activity?ms=600000')).json;
    const peak = (key) => Math.max(...samples.map((sample) => sample[key]));
    const { sessions } = (await client.get('/wdgrid/demand')).json;
    return { sessions, used: peak('used'), queued: peak('queued') };
  };
  await expect.poll(() => numbersFor(OPERATOR)).toEqual({ sessions: 2, used: 1, queued: 1 });
  expect(await numbersFor(OWNER)).toEqual({ sessions: 2, used: 1, queued: 0 });
  expect(await numbersFor(OTHER)).toEqual({ sessions: 0, used: 1, queued: 0 });
});

test("a session's sockets and files open for its team, or with its own token", async () => {
  const { gateway, running } = await staged();
  const signed = running.capabilities['se:cdp'];
  const [bare, token] = signed.split('?');
  for (const socket of [await openSocket(signed), await openSocket(bare, credentialsOf(OWNER))])
    expect(await call(socket, 'Browser.getVersion')).toBeDefined();
  await expect(openSocket(bare, credentialsOf(OTHER))).rejects.toThrow('400');
  for (const url of [bare, signed.replace(OWNER, OTHER), signed.replace(`${OWNER}~`, '')])
    await expect(openSocket(url)).rejects.toThrow('401');

  const files = `/session/${running.id}/se/files`;
  const statuses = [
    clientOf(OWNER, gateway).get(files),
    clientOf(OTHER, gateway).get(files),
    new Client(gateway.url).get(`${files}?${token}`),
  ];
  expect((await Promise.all(statuses)).map(({ status }) => status)).toEqual([200, 404, 401]);
});
