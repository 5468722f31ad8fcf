import { once } from 'node:events';
import { connect } from 'node:net';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { Client } from '../support/client.js';
import { startStandalone, TOPOLOGIES } from '../support/grids.js';
import { connect as connectApi } from '../support/grpc.js';
import { StubDriver } from '../support/stub-driver.js';
import { runWdgrid } from '../support/wdgrid-process.js';

const MB = 2 ** 20;
const SMALL_HEAP = { NODE_OPTIONS: '--max-old-space-size=128' };
const nested = (depth) => `${'['.repeat(depth)}${']'.repeat(depth)}`;
const asking = (json) => `{"capabilities":{"alwaysMatch":{"browserName":"stub","a:b":${json}}}}`;
const post = (length) =>
  `POST /session HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\nContent-Length: ${length}\r\n\r\n`;

async function start(args = [], env = SMALL_HEAP) {
  const driver = await StubDriver.start();
  const grid = await startStandalone([...driver.nodeArgs(1), ...args], env);
  const sendRaw = (bytes) => {
    const socket = connect(Number(new URL(grid.url).port), '127.0.0.1').on('error', () => {});
    onTestFinished(() => socket.destroy());
    socket.write(bytes);
    return socket;
  };
  return { driver, grid, sendRaw, client: new Client(grid.url) };
}

test('past a limit a New Session is refused by name, within a heap of 128 MB', async () => {
  const { client, sendRaw } = await start();
  const endless = Readable.from(Array(130).fill(Buffer.alloc(MB, ' ')));
  const cases = [
    [asking(nested(25 * MB)), /deeper than the limit of 100/],
    [asking(nested(70)), /deeper than the limit of 64/],
    [asking(`[${'{},'.repeat(15 * MB)}{}]`), /more values than the limit of 100000/],
    [{ capabilities: { firstMatch: Array(33).fill({}) } }, /more entries than the limit of 32/],
    [endless, /limit of 134217728 bytes/],
  ];
  for (const [body, limit] of cases) {
    const headers = { connection: 'keep-alive' };
    expect((await client.send('POST', '/session', body, { headers })).value).toMatchObject({
      error: 'invalid argument',
      message: expect.stringMatching(limit),
    });
  }
  // A stated length is enough: the rest is never sent.
  const [reply] = await once(sendRaw(post(129 * MB) + ' '.repeat(MB)), 'data');
  expect(String(reply)).toContain('limit of 134217728 bytes');
  expect((await client.send('POST', '/session', asking(`"${'x'.repeat(15 * MB)}"`))).status).toBe(200);
});

test('large requests that wait have a limit in all, which shuts out no small one', async () => {
  const { client, sendRaw } = await start();
  const sockets = Array.from({ length: 9 }, () => sendRaw(post(128 * MB) + ' '.repeat(MB)));
  const [reply] = await Promise.race(sockets.map((socket) => once(socket, 'data')));
  expect(String(reply)).toContain('limit of 1073741824 bytes');
  await client.quit(await client.newSession());

  for (const socket of sockets) socket.destroy();
  const large = asking(`"${'x'.repeat(MB)}"`);
  await expect.poll(async () => (await client.send('POST', '/session', large)).status).toBe(200);
});

test('gRPC has the same limits on a New Session, within a heap of 128 MB', async () => {
  const { grid, sendRaw } = await start(['--grpc-port', '0']);
  const api = connectApi({ agentAddress: grid.grpcAddress });
  const withValues = (count) => ({ browserName: 'stub', 'a:b': Array(count).fill({}) });
  await expect(api.createSession(withValues(2 * MB))).rejects.toMatchObject({
    status: 'INVALID_ARGUMENT',
    message: expect.stringContaining('more values than the limit of 100000'),
  });
  await api.deleteSession((await api.createSession(withValues(99_000))).sessionId);

  const sockets = Array.from({ length: 9 }, () => sendRaw(post(128 * MB) + ' '.repeat(MB)));
  await Promise.race(sockets.map((socket) => once(socket, 'data')));
  await expect(api.createSession({ browserName: 'stub', 'a:b': 'x'.repeat(MB) })).rejects.toMatchObject({
    status: 'RESOURCE_EXHAUSTED',
    message: expect.stringContaining('limit of 1073741824 bytes'),
  });
  await api.createSession({ browserName: 'stub' });
});

test('slow or oversized headers, a body that pauses and bytes that are no HTTP get an error that says so', async () => {
  const { client, driver, sendRaw } = await start(['--receive-timeout', '1']);
  const replies = await Promise.all(
    [
      'POST /session HTTP/1.1\r\nHost: localhost\r\n',
      `${post(100)}{`,
      post(MB) + ' '.repeat(MB / 2),
      `GET /status HTTP/1.1\r\nX: ${'x'.repeat(20_000)}\r\n\r\n`,
      'hello\r\n\r\n',
    ].map((bytes) => text(sendRaw(bytes))),
  );
  expect(replies).toEqual(
    [
      /408 .*limit of 1 s for its headers/s,
      /408 .*body paused for longer than the limit of 1 s/s,
      /408 .*body paused for longer than the limit of 1 s/s,
      /431 .*limit of 16384 bytes/s,
      /400 .*not HTTP/s,
    ].map((pattern) => expect.stringMatching(pattern)),
  );

  driver.handlers.click = ({ reply }) => setTimeout(reply, 2_500);
  expect(
    (await client.send('POST', `/session/${await client.newSession()}/element/a/click`, {})).status,
  ).toBe(200);
});

test.each(TOPOLOGIES)(
  '$name: odd keys, ids, names and paths are harmless, also in a terminal',
  async (topology) => {
    const driver = await StubDriver.start();
    const { client, gateway } = await topology.start({ nodeArgs: driver.nodeArgs(1) });
    const nasty = '\x1b[2J\x07\u009b\u202e\r\n';
    const odd = `{"__proto__":{"browserName":"x"},"constructor":{"prototype":1}}`;
    const ids = ['__proto__', 'constructor', 'a/b', 'a b?c#d%', '会话', nasty];

    for (const sessionId of ids) {
      driver.onStart = (capabilities) => ({ value: { sessionId, capabilities } });
      driver.sessions.add(encodeURIComponent(sessionId));
      const wanted = { browserName: 'stub', 'se:name': nasty, [`a:${nasty}`]: JSON.parse(odd) };
      expect(await client.newSession(wanted)).toBe(sessionId);
      expect(JSON.stringify(driver.starts.at(-1)[`a:${nasty}`])).toBe(odd);

      const base = `/session/${encodeURIComponent(sessionId)}`;
      driver.handlers.element = ({ reply }) =>
        reply({ status: 404, value: { error: nasty, message: nasty } });
      const locators = [nasty, JSON.parse(odd)].map((value) => JSON.stringify({ using: nasty, value }));
      for (const body of [...locators, `{"using":"relative","value":${nested(20_000)}}`])
        expect((await client.send('POST', `${base}/element`, body)).value.error).toBe(nasty);
      const event = `{"eventType":"a","payload":${nested(20_000)}}`;
      expect((await client.send('POST', `${base}/se/event`, event)).value.message).toContain('limit of 100');
      expect((await client.get(`${base}/a%2F..%2F..%2Fstatus`)).status).toBe(400);
      expect(await client.sessionIds()).toEqual([sessionId]);
      expect((await client.quit(encodeURIComponent(sessionId))).status).toBe(200);
    }

    for (const args of [['replay'], ['replay', '--session', nasty], ['status']]) {
      const { code, stdout, stderr } = await runWdgrid([...args, '--url', gateway.url]);
      expect({ code, controls: (stdout + stderr).match(/[^\P{Cc}\n]|\u202e/gu) }).toEqual({
        code: 0,
        controls: null,
      });
    }
  },
);

test('no request makes a route fail without saying why', async () => {
  const driver = await StubDriver.start();
  // A few of the bodies are valid requests for a session, which would wait if there were no slot for them.
  const grid = await startStandalone([...driver.nodeArgs(20), '--reject-unsupported-caps', 'true']);
  const client = new Client(grid.url);
  const sessionId = await client.newSession();
  const roots = [
    '/session',
    `/session/${sessionId}/element`,
    `/session/${sessionId}/se/event`,
    '/graphql',
    '/ui',
    '/wd/hub',
    '/se/grid/session/none',
    '/se/grid/distributor/node/none',
    '/wdgrid/history/records',
    '/wdgrid/history/traces',
  ];
  const tail = fc.string({
    unit: fc.constantFrom(
      '/',
      '%',
      '%2F',
      '%00',
      '%ff',
      '..',
      '?',
      '&',
      '=',
      'from',
      '-1',
      '1e99',
      '__proto__',
    ),
    maxLength: 4,
  });
  const key = fc.constantFrom(
    'query',
    'variables',
    'capabilities',
    'using',
    'value',
    'eventType',
    '__proto__',
  );
  const body = fc.oneof(fc.json(), fc.string(), fc.dictionary(key, fc.jsonValue()));
  const request = fc.tuple(
    fc.constantFrom('GET', 'POST'),
    fc.constantFrom(...roots),
    fc.option(tail, { nil: '' }),
    body,
  );
  await fc.assert(
    fc.asyncProperty(request, async ([method, root, rest, content]) => {
      const reply = await client.send(method, root + rest, method === 'POST' ? content : undefined);
      expect(reply.text).not.toContain('The server failed');
    }),
    { seed: 1, numRuns: 500 },
  );
  expect(grid.logs.filter(({ level }) => level === 'error')).toEqual([]);
});
