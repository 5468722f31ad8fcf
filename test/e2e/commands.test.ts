import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { request as httpRequest } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { describe, expect, test } from 'vitest';
import { Client } from '../support/client.js';
import { STANDALONE, sharedStubGrid, startStubGrid, TOPOLOGIES } from '../support/grids.js';
import { deferred } from '../support/stub-driver.js';

const MB = 2 ** 20;

describe.each(TOPOLOGIES)('$name', (topology) => {
  const defaultGrid = sharedStubGrid(topology, { slots: 2 });

  async function startSession(nodeArgs) {
    const grid = await (nodeArgs ? startStubGrid(topology, { slots: 2, nodeArgs }) : defaultGrid());
    const sessionId = await grid.client.newSession();
    return { ...grid, sessionId, base: `/session/${sessionId}` };
  }

  test('passes a vendor command and its reply byte for byte, also under /wd/hub', async () => {
    const { gateway, driver, base } = await startSession();
    const sent = Buffer.from([...Buffer.from('{ "big" : 12345678901234567890 } '), 0xff, 0x00]);
    driver.handlers.raw = ({ body, response }) => response.writeHead(418, { 'x-vendor': 'reply' }).end(body);
    const path = `${base}/acme/a%2Fb%20c/raw?q=%2B+1&q=2`;

    for (const [url, method] of [
      [gateway.url, 'POST'],
      [`${gateway.url}/wd/hub`, 'PUT'],
    ]) {
      const reply = await new Client(url).send(method, path, sent, { headers: { 'x-vendor': 'request' } });
      expect(driver.commands.at(-1)).toMatchObject({
        method,
        url: path,
        body: sent,
        headers: { 'x-vendor': 'request' },
      });
      expect(reply).toMatchObject({ status: 418, bytes: sent, headers: { 'x-vendor': 'reply' } });
    }
  });

  test("serves Java's h2c upgrade requests as plain HTTP", async () => {
    const { client, driver } = await startSession();
    const headers = {
      connection: 'Upgrade, HTTP2-Settings',
      upgrade: 'h2c',
      'http2-settings': 'AAEAAEAAAAIAAAAB',
    };

    const { sessionId } = (await client.requestSession(undefined, { headers })).value;
    const reply = await client.send('POST', `/session/${sessionId}/url`, { url: 'about:blank' }, { headers });

    expect(reply.status).toBe(200);
    expect(driver.commands.at(-1).body.toString()).toBe('{"url":"about:blank"}');
    expect(Object.keys(driver.commands.at(-1).headers)).not.toContain('upgrade');
  });

  test('a click that fails, or whose connection drops, reaches the driver once', async () => {
    const { client, driver, base } = await startSession();
    const click = () => client.send('POST', `${base}/element/e/click`, {});

    driver.handlers.click = ({ reply }) =>
      reply({ status: 500, value: { error: 'unknown error', message: 'busy' } });
    expect((await click()).value).toEqual({ error: 'unknown error', message: 'busy' });
    driver.handlers.click = ({ response }) => response.destroy();
    expect((await click()).value).toMatchObject({
      error: 'unknown error',
      message: expect.stringContaining('may have run'),
    });

    expect((await client.get(`${base}/title`)).status).toBe(200);
    expect(driver.commandsNamed('click')).toHaveLength(2);
  });

  test('30 MB pass each way unchanged, while the commands of another session keep flowing', async () => {
    const { client, driver, gateway, base } = await startSession();
    const other = await client.newSession();
    const [up, down] = [randomBytes(30 * MB), randomBytes(30 * MB)];
    driver.handlers.bulk = ({ response }) =>
      response.writeHead(200, { 'content-length': down.length }).end(down);
    const expectSmallCommandsToFlow = async () => {
      for (let i = 0; i < 20; i++) expect((await client.get(`/session/${other}/title`)).status).toBe(200);
    };

    const request = httpRequest(`${gateway.url}${base}/bulk`, {
      method: 'POST',
      headers: { 'content-length': up.length },
    });
    request.write(up.subarray(0, 20 * MB));
    await expectSmallCommandsToFlow();
    request.end(up.subarray(20 * MB));
    // The reply is left unread for now, so it is backed up all the way to the driver.
    const [response] = await once(request, 'response');
    await expectSmallCommandsToFlow();

    expect((await buffer(response)).equals(down)).toBe(true);
    expect(driver.commandsNamed('bulk')[0].body.equals(up)).toBe(true);
  });

  test('a new session with 20 MB of extensions reaches the driver whole, and not /status', async () => {
    const { client, driver } = await startSession();
    const extension = randomBytes(15 * MB).toString('base64');

    await client.newSession({ browserName: 'stub', 'goog:chromeOptions': { extensions: [extension] } });

    expect(driver.starts.at(-1)['goog:chromeOptions'].extensions[0] === extension).toBe(true);
    expect((await client.get('/status')).bytes.length).toBeLessThan(20_000);
  });

  test('a large reply that the driver cuts short is not passed off as whole', async () => {
    const { client, driver, base } = await startSession();
    driver.handlers.source = ({ response }) => response.write(randomBytes(MB), () => response.destroy());

    const outcome = await client.get(`${base}/source`).then(
      ({ status }) => status,
      () => 'cut',
    );
    expect(outcome).not.toBe(200);
    expect((await client.get(`${base}/title`)).status).toBe(200);
  });

  test('a command that outlasts the idle limit is not cut short', async () => {
    const { client, driver, base } = await startSession(['--session-timeout', '2']);
    const held = deferred();
    driver.handlers.slow = ({ reply }) => held.promise.then(() => reply({ value: 'done' }));
    const slow = client.get(`${base}/slow`);
    await expect.poll(() => driver.commandsNamed('slow')).toHaveLength(1);

    const idler = await client.newSession();
    await expect.poll(() => driver.sessions.has(idler)).toBe(false);
    held.resolve();
    expect((await slow).value).toBe('done');
  });

  test('a session whose client left in the middle of a reply still goes idle', async () => {
    const { driver, gateway, sessionId, base } = await startSession(['--session-timeout', '2']);
    driver.handlers.source = ({ response }) => response.write(randomBytes(MB));
    const [response] = await once(httpRequest(`${gateway.url}${base}/source`).end(), 'response');
    response.destroy();

    await gateway.untilLogged(/Session ended/);
    expect(gateway.logged(/Session ended/)).toMatchObject([{ sessionId, reason: 'idle-timeout' }]);
  });

  test('the node caps the total time that a request asks for', async () => {
    const { client, driver } = await startSession(['--max-duration', '1']);
    const sessionId = await client.newSession({
      browserName: 'stub',
      'wdgrid:options': { maxDuration: 3600 },
    });

    await expect.poll(() => driver.sessions.size).toBe(0);
    expect((await client.get(`/session/${sessionId}/title`)).value.message).toContain('as max-duration');
    expect(driver.starts.at(-1)).not.toHaveProperty('wdgrid:options');
  });
});

test('a query straight after the id, which the driver takes for a part of it, does not end the session', async () => {
  const { client } = await startStubGrid(STANDALONE);
  const id = await client.newSession();
  expect((await client.get(`/session/${id}?a=1`)).value.error).toBe('invalid session id');
  expect((await client.get(`/session/${id}/title`)).status).toBe(200);
});
