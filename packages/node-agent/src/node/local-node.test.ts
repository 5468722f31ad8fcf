import { HttpRequest, jsonResponse } from '@wdgrid/http';
import { pino } from 'pino';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { LocalNode } from './local-node.js';

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

const clock = {
  now: () => Date.now(),
  elapsed: () => Date.now(),
  after(delayMs, callback) {
    const timer = setTimeout(callback, delayMs);
    return () => clearTimeout(timer);
  },
};
const sleep = (delayMs) => new Promise((resolve) => clock.after(delayMs, resolve));

/** A node with three slots and a cap of two, whose browsers take 100 ms to start and 100 ms to stop. */
function createNode(execute = async () => jsonResponse({ value: null }), options = {}) {
  const browsers = { launched: 0, alive: 0, mostAlive: 0 };
  const factory = {
    isSupporting: ({ browserName }) => browserName === 'stub',
    async create() {
      const id = `session-${++browsers.launched}`;
      browsers.mostAlive = Math.max(browsers.mostAlive, ++browsers.alive);
      await sleep(100);
      const stop = () => sleep(100).then(() => void browsers.alive--);
      return { id, capabilities: {}, crashed: new Promise(() => {}), execute, stop, save: () => ({}) };
    },
  };
  const node = new LocalNode({
    identity: { nodeId: 'n', incarnation: 1, uri: 'http://n' },
    pools: [{ stereotype: { browserName: 'stub', 'cloud:accessKey': 'hunter2' }, count: 3, factory }],
    maxSessions: 2,
    sessionTimeoutMs: 10_000,
    commandTimeoutMs: 1_800_000,
    maxDurationMs: 60_000,
    clock,
    logger: pino({ level: 'silent' }),
    ...options,
  });
  const endings = [];
  node.subscribe(({ body }) => body.$case === 'ended' && endings.push(body.value));

  const order = (lease, slot, browserName = 'stub') =>
    node.newSession({ lease, slot, capabilities: { browserName } });
  const start = async (...args) => {
    const outcome = order(...args);
    await vi.advanceTimersByTimeAsync(200);
    return (await outcome).body.value;
  };
  return { node, browsers, endings, order, start };
}

test('refuses a taken slot, a start past its cap, and a slot that it does not have', async () => {
  const { start, browsers } = createNode();
  await start('a', 0);
  expect(await start('b', 0)).toMatchObject({ message: 'Slot 0 is in use', nodeAtFault: true });
  expect((await start('d', 3)).message).toBe('There is no slot 3');
  await start('e', 1);
  expect((await start('f', 2)).message).toContain('all the sessions it may');
  expect(browsers.launched).toBe(2);
});

test('starts one browser for a lease, however often it is asked', async () => {
  const { order, start, browsers } = createNode();
  void order('a', 0);
  expect([await start('a', 0), await start('a', 0)]).toMatchObject([
    { sessionId: 'session-1' },
    { sessionId: 'session-1' },
  ]);
  expect(browsers.launched).toBe(1);
});

test('a stop that overtakes its start keeps the browser from starting', async () => {
  const { node, start, browsers, endings } = createNode();
  node.stop({ lease: 'a', reason: 'client-gone', detail: '' });
  expect((await start('a', 0)).message).toContain('client-gone');
  expect(browsers.launched).toBe(0);
  expect(endings).toMatchObject([{ lease: 'a', reason: 'client-gone' }]);
});

test('a stop during the start is reported only once the browser is gone', async () => {
  const { node, order, browsers, endings } = createNode();
  const outcome = order('a', 0);
  await vi.advanceTimersByTimeAsync(50);
  node.stop({ lease: 'a', reason: 'client-gone', detail: '' });
  await vi.advanceTimersByTimeAsync(149);
  expect({ endings, alive: browsers.alive }).toEqual({ endings: [], alive: 1 });
  await vi.advanceTimersByTimeAsync(1);
  expect({ endings, alive: browsers.alive }).toMatchObject({
    endings: [{ reason: 'client-gone' }],
    alive: 0,
  });
  expect((await outcome).body.$case).toBe('failed');
});

test('a start waits for the last browser of its slot to be gone', async () => {
  const { node, start, browsers } = createNode();
  await start('a', 0);
  node.stop({ lease: 'a', reason: 'node-lost', detail: '' });
  expect(await start('b', 0)).toMatchObject({ sessionId: 'session-2' });
  expect(browsers.mostAlive).toBe(1);
});

test('commands put off the idle limit, but not the total limit', async () => {
  const { node, start, endings } = createNode();
  await start('busy', 0);
  await start('idle', 1);
  for (let i = 0; i < 7; i++) {
    await node.executeWebDriverCommand('session-1', new HttpRequest('GET', '/session/session-1/title'));
    await vi.advanceTimersByTimeAsync(9_000);
  }
  expect(endings).toMatchObject([
    { lease: 'idle', reason: 'idle-timeout' },
    { lease: 'busy', reason: 'max-duration' },
  ]);
});

test('a driver that hangs over the quit does not keep its slot', async () => {
  const { node, start, endings } = createNode(() => new Promise(() => {}));
  await start('a', 0);
  void node.executeWebDriverCommand('session-1', new HttpRequest('DELETE', '/session/session-1'));
  await vi.advanceTimersByTimeAsync(31_000);
  expect(endings).toMatchObject([{ lease: 'a', reason: 'client-quit' }]);
});

test('asked after a session, it is silent about a live one and says when and why another ended', async () => {
  const { node, start, endings } = createNode();
  await start('a', 0);
  node.confirm({ lease: 'a' });
  expect(endings).toEqual([]);

  await vi.advanceTimersByTimeAsync(14_900);
  node.confirm({ lease: 'a' });
  expect(endings.at(-1)).toMatchObject({ lease: 'a', reason: 'idle-timeout', ageMs: 5_000 });
});

test("does not tell gateways a stereotype's credentials", () => {
  expect(JSON.stringify(createNode().node.getStatus())).toMatch(/^(?!.*hunter2).*cloud:accessKey/);
});

test.each([
  [['drain'], true],
  [['drainThisProcess'], false],
  [['drainThisProcess', 'drain'], false],
  [['drainThisProcess', 'drainForGood'], true],
])('after %j, whether the next process drains too is %s', async (calls, wasToldToDrain) => {
  const store = { save: vi.fn(), flush() {} };
  const { node, start } = createNode(undefined, { store });
  await start('a', 0);
  for (const call of calls) void node[call]();
  await vi.advanceTimersByTimeAsync(1_000);
  expect(store.save.mock.lastCall).toMatchObject(['a', { node: { wasToldToDrain } }]);
});
