import { Readable } from 'node:stream';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import {
  addBasicAuth,
  addBearerAuth,
  ClientConfig,
  Contents,
  dumpHttpExchange,
  HttpClient,
  HttpRequest,
  HttpResponse,
  jsonResponse,
  rateLimit,
  requestId,
  requireBasicAuth,
  requireBearerAuth,
  retryRequest,
  serve,
  timing,
} from '../public.js';

const get = (init) => new HttpRequest('GET', '/', init);
const ok = () => new HttpResponse(200);

describe('retryRequest', () => {
  const failure = (code) => Object.assign(new Error(code), { code });
  const w3cError = { value: { error: 'javascript error', message: '' } };

  async function triesFor(outcome, request = get()) {
    let tries = 0;
    const handler = () => {
      tries++;
      if (outcome instanceof Error) throw outcome;
      return outcome();
    };
    await Promise.allSettled([retryRequest({ firstDelayMs: 1 })(handler)(request)]);
    return tries;
  }

  test.each([
    ['a refused connection', failure('ECONNREFUSED'), 4],
    ['503', () => new HttpResponse(503), 4],
    ['500 without a W3C error', () => jsonResponse({ value: null }, 500), 4],
    ['500 with a W3C error', () => jsonResponse(w3cError, 500), 1],
    ['404', () => new HttpResponse(404), 1],
    ['429', () => new HttpResponse(429), 1],
    ['a read time-out', failure('UND_ERR_HEADERS_TIMEOUT'), 1],
    ['a bug', new TypeError('bug'), 1],
  ])('after %s it tries as often as it should', async (_name, outcome, tries) =>
    expect(await triesFor(outcome)).toBe(tries),
  );

  test('it sends a stream once', async () => {
    expect(await triesFor(() => new HttpResponse(503), get({ content: Readable.from(['a']) }))).toBe(1);
  });

  test('an abort ends its wait', async () => {
    const abort = new AbortController();
    const retrying = retryRequest({ firstDelayMs: 60_000, maxDelayMs: 60_000 })(() => new HttpResponse(503))(
      get({ signal: abort.signal }),
    );
    abort.abort(new Error('gone'));
    await expect(retrying).rejects.toThrow('gone');
  });

  test('through a client, it gets past a 503 and leaves a large W3C error whole', async () => {
    const large = { value: { error: 'javascript error', message: 'x'.repeat(200_000) } };
    const replies = [new HttpResponse(503), jsonResponse(large, 500), ok()];
    const server = await serve(() => replies.shift());
    const client = new HttpClient(
      ClientConfig.defaultConfig().baseUrl(server.url).withRetries({ firstDelayMs: 1 }),
    );
    onTestFinished(() => Promise.all([client.close(), server.close()]));
    expect(await Contents.fromJson(await client.execute(get()))).toEqual(large);
  });
});

test.each([
  [addBasicAuth('zoë', 'p:w'), requireBasicAuth('zoë', 'p:w'), 200],
  [addBasicAuth('zoë', 'p:x'), requireBasicAuth('zoë', 'p:w'), 401],
  [addBearerAuth('second'), requireBearerAuth('first', 'second'), 200],
  [addBearerAuth('secon'), requireBearerAuth('first', 'second'), 401],
  [addBearerAuth(''), requireBearerAuth(), 401],
])('credentials are sent and checked (%#)', async (send, check, status) => {
  expect((await send.andThen(check).andFinally(ok)(get())).status).toBe(status);
});

test('a request id is made or kept, and is on the reply', async () => {
  const request = get();
  expect((await requestId(ok)(request)).getHeader('x-request-id')).toBe(request.getHeader('x-request-id'));
  expect(request.getHeader('x-request-id')).toHaveLength(36);
  expect((await requestId(ok)(get({ headers: { 'x-request-id': 'mine' } }))).getHeader('X-Request-ID')).toBe(
    'mine',
  );
});

function fakeTime() {
  vi.useFakeTimers({ toFake: ['performance'] });
  onTestFinished(() => vi.useRealTimers());
}

test('timing is on the request and the reply', async () => {
  fakeTime();
  const request = get();
  const reply = await timing(() => vi.advanceTimersByTime(25) && ok())(request);
  expect([request, reply].map((message) => message.getAttribute('request.duration'))).toEqual([25, 25]);
});

test('a rate limit lets a burst through, makes the next wait, and refuses what would wait too long', async () => {
  fakeTime();
  const handler = rateLimit({ perSecond: 100, burst: 2, maxWaitMs: 10 })(ok);
  const statuses = async (count) =>
    (await Promise.all(Array.from({ length: count }, () => handler(get())))).map(({ status }) => status);

  expect(await statuses(4)).toEqual([200, 200, 200, 429]);
  vi.advanceTimersByTime(10);
  expect(await statuses(2)).toEqual([200, 429]);
  expect(() => rateLimit({ perSecond: 0 })).toThrow(RangeError);
});

describe('dumpHttpExchange', () => {
  test('logs one bounded line, with credentials masked', async () => {
    const logger = { isLevelEnabled: () => true, info: vi.fn() };
    const headers = { Authorization: 'Bearer s3cret', Cookie: 's3cret', Accept: 'text/plain' };
    const content = Contents.asJson({
      password: 's3"cret',
      url: 'https://me:s3cret@host/',
      long: 'x'.repeat(5_000),
    });
    await dumpHttpExchange(logger, { level: 'info' })(() => jsonResponse('done', 201))(
      new HttpRequest('POST', '/a?token=s3cret&b=1', { headers, content }),
    );

    const [[fields, message]] = logger.info.mock.calls;
    expect(message).toBe('POST /a?token=***&b=1 201');
    expect(fields).toMatchObject({
      status: 201,
      durationMs: expect.any(Number),
      response: { content: '"done"' },
    });
    expect(fields.request.headers).toContain('Accept: text/plain');
    expect(fields.request.content.length).toBeLessThanOrEqual(2_048);
    expect(JSON.stringify(fields)).not.toContain('cret');
  });

  test('does not look at the exchange when its level is off', () => {
    const untouchable = new Proxy({}, { get: () => expect.unreachable() });
    expect(dumpHttpExchange({ isLevelEnabled: () => false })(() => 'reply')(untouchable)).toBe('reply');
  });
});
