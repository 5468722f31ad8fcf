import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { Readable } from 'node:stream';
import { expect, onTestFinished, test, vi } from 'vitest';
import {
  ClientConfig,
  Contents,
  HttpClient,
  HttpRequest,
  HttpResponse,
  jsonResponse,
  onStreamed,
  serve,
  USER_AGENT,
} from '../index.js';

async function connect(handler, { configure = (config, _url) => config, onError = undefined } = {}) {
  const server = await serve(handler, { onError });
  const client = new HttpClient(configure(ClientConfig.defaultConfig().baseUrl(server.url), server.url));
  onTestFinished(() => client.close().then(() => server.close()));
  return { client, server };
}

const never = () => new Promise(() => {});

test.each([0, 1, 65_536, 65_537, 5_000_000])(
  '%i bytes go there and back, with or without a stated length',
  async (size) => {
    const { client } = await connect(({ content }) => new HttpResponse(200, { content }));
    const bytes = randomBytes(size);
    for (const content of [bytes, Readable.from([bytes])]) {
      const reply = await client.execute(new HttpRequest('POST', '/', { content }));
      expect(reply.content instanceof Uint8Array).toBe(size <= 65_536);
      expect(bytes.equals(await Contents.toBytes(reply))).toBe(true);
    }
  },
);

test('a large body is counted as it leaves the server and as it reaches the client, and a small one is not', async () => {
  const { client } = await connect(({ query }) => {
    const bytes = Buffer.alloc(Number(query.get('size')));
    return new HttpResponse(200, { content: bytes.length > 100 ? Readable.from([bytes]) : bytes });
  });
  let counted = 0;
  onStreamed((bytes) => {
    counted += bytes;
  });
  const download = async (size) =>
    Contents.toBytes(await client.execute(new HttpRequest('GET', `/?size=${size}`)));
  await download(100);
  expect(counted).toBe(0);
  await download(5_000_000);
  // The first chunks arrive before it is known to be large.
  expect(counted).toBeGreaterThan(9_800_000);
});

test("the base URL's path and credentials, and a user agent, are sent", async () => {
  const { client } = await connect(
    (request) =>
      jsonResponse([request.uri, request.getHeader('authorization'), request.getHeader('user-agent')]),
    {
      configure: (config, url) => config.baseUrl(`${url.replace('//', '//me:p%40ss@')}/base/`),
    },
  );
  const seen = async (headers) =>
    Contents.fromJson(await client.execute(new HttpRequest('GET', '/a/../b?c', { headers })));
  expect(await seen({})).toEqual(['/base/a/../b?c', `Basic ${btoa('me:p@ss')}`, USER_AGENT]);
  expect((await seen({ 'User-Agent': 'mine' }))[2]).toBe('mine');
});

test("a request's signal fires when its client leaves", async () => {
  const leave = new AbortController();
  let left;
  const { client } = await connect(({ signal }) => {
    left = once(signal, 'abort');
    leave.abort();
    return never();
  });
  await expect(client.execute(new HttpRequest('GET', '/', { signal: leave.signal }))).rejects.toThrow(
    /abort/,
  );
  await left;
});

test.each([
  ['throws', () => Promise.reject(new Error('secret'))],
  ['sets a header with a line break', () => new HttpResponse(200, { headers: { a: 'secret\r\nb: c' } })],
])('a handler that %s gives a 500 that tells only onError', async (_name, handler) => {
  const onError = vi.fn();
  const { client } = await connect(handler, { onError });
  const reply = await client.execute(new HttpRequest('GET', '/'));
  expect(reply.status).toBe(500);
  expect(await Contents.string(reply)).not.toContain('secret');
  expect(onError).toHaveBeenCalledOnce();
});

test('a reply gets through when the large body of its request is left unread', async () => {
  const { client } = await connect(() => new HttpResponse(413));
  expect(
    (await client.execute(new HttpRequest('POST', '/', { content: randomBytes(20_000_000) }))).status,
  ).toBe(413);
});

test('a reply that breaks off is an error to its reader', async () => {
  async function* broken() {
    yield randomBytes(200_000);
    throw new Error('broken');
  }
  const { client } = await connect(() => new HttpResponse(200, { content: Readable.from(broken()) }));
  await expect(client.execute(new HttpRequest('GET', '/')).then(Contents.toBytes)).rejects.toThrow();
});

test('the read time-out ends a wait, and the request is not repeated', async () => {
  const handler = vi.fn(never);
  const { client } = await connect(handler, { configure: (config) => config.readTimeout(50) });
  await expect(client.execute(new HttpRequest('GET', '/'))).rejects.toThrow(/Timeout/);
  expect(handler).toHaveBeenCalledOnce();
});

test('closing lets a request finish within its grace', async () => {
  let closed;
  const { client, server } = await connect(async () => {
    closed = server.close({ graceMs: 600_000 });
    return new HttpResponse(204);
  });
  expect((await client.execute(new HttpRequest('GET', '/'))).status).toBe(204);
  await closed;
});
