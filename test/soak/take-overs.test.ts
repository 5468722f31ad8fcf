import { setTimeout as sleep } from 'node:timers/promises';
import { uniformInt } from 'pure-rand/distribution/uniformInt';
import { xoroshiro128plus } from 'pure-rand/generator/xoroshiro128plus';
import { expect, test } from 'vitest';
import { serveSite } from '../evidence/session.js';
import { CHROME, NodeResources } from '../support/browser.js';
import { GATEWAY_AND_AGENT, STANDALONE } from '../support/grids.js';
import { keeperOf } from '../support/keeper.js';
import { SIZES } from './sizes.js';

const ELEMENT_KEY = 'element-6066-11e4-a52e-4f735466cecf';
const BUTTONS = 4;
const PAGE = Array.from(
  { length: BUTTONS },
  (_, index) => `<button id="b${index}" onclick="clicks.push(${index})">.</button>`,
).join('');

/** Short tests, one after another. An error is counted if `mayFail` allows it, and only a click is not sent again. */
class Suite {
  tests = 0;
  errors = 0;

  constructor(client, site, mayFail) {
    Object.assign(this, { client, site, mayFail });
  }

  async runTest() {
    const { sessionId } = await this.#untilDone('POST', '/session', {
      capabilities: { alwaysMatch: CHROME },
    });
    const at = (path) => `/session/${sessionId}${path}`;
    await this.#untilDone('POST', at('/url'), { url: this.site });
    const answered = [];
    for (let index = 0; index < BUTTONS; index++) {
      const button = await this.#untilDone('POST', at('/element'), {
        using: 'css selector',
        value: `#b${index}`,
      });
      if (await this.#send('POST', at(`/element/${button[ELEMENT_KEY]}/click`), {})) answered.push(index);
    }
    const clicks = await this.#untilDone('POST', at('/execute/sync'), { script: 'return clicks', args: [] });
    expect(clicks).toEqual([...new Set(clicks)]);
    expect(clicks).toEqual(expect.arrayContaining(answered));
    await this.#untilDone('DELETE', at(''));
    this.tests++;
  }

  async #untilDone(method, path, body) {
    for (let tries = 1; ; tries++) {
      const reply = await this.#send(method, path, body, tries > 1);
      if (reply) return reply.value;
      await sleep(50);
    }
  }

  async #send(method, path, body, isRetry) {
    const sentAt = performance.now();
    const reply = await this.client.send(method, path, body).catch(({ message }) => ({ value: { message } }));
    const { error, message } = reply.value ?? {};
    if (reply.status === 200 || (isRetry && method === 'DELETE' && message.includes('as client-quit')))
      return reply;
    if (error === 'invalid session id' || !this.mayFail(sentAt))
      throw new Error(`${method} ${path}: ${message}`);
    this.errors++;
    return undefined;
  }
}

test.each([
  [GATEWAY_AND_AGENT.name, GATEWAY_AND_AGENT, SIZES.takeOvers],
  [STANDALONE.name, STANDALONE, Math.ceil(SIZES.takeOvers / 4)],
])(
  '%s: Chromium suites run through kills and hand-overs at random moments',
  async (_name, topology, count) => {
    const resources = new NodeResources();
    // A standalone grid's death loses the answer to a start, whose session then keeps its slot until it goes idle.
    const slots = ['--max-sessions', '4', '--override-max-sessions', 'true', '--session-timeout', '20'];
    const nodeArgs = ['--data-dir', resources.dataDir, ...slots];
    const grid = await topology.start({ nodeArgs, env: resources.env });
    const site = await serveSite({ '/': `<script>clicks = []</script>${PAGE}` });
    // A command fails only if it was on its way to an agent that was killed, or if no grid was listening.
    let lastHarmAt = 0;
    const suites = [1, 2].map(() => new Suite(grid.client, site, (sentAt) => sentAt <= lastHarmAt));
    let isOver = false;
    const running = Promise.all(
      suites.map(async (suite) => {
        while (!isOver) await suite.runTest();
      }),
    );

    const random = xoroshiro128plus(1);
    const signals = Array.from({ length: 2 * count }, (_, index) => [
      uniformInt(random, 0, 1e9),
      index % 2 ? 'SIGKILL' : 'SIGUSR2',
    ]);
    let { host } = grid;
    for (const [, signal] of signals.sort(([a], [b]) => a - b)) {
      await Promise.race([running, sleep(uniformInt(random, 0, 2_500))]);
      const doesHarm = signal === 'SIGKILL' || topology === STANDALONE;
      if (doesHarm) lastHarmAt = Number.POSITIVE_INFINITY;
      expect(await host.end(signal)).toBe(signal === 'SIGKILL' ? null : 0);
      host = await host.restart();
      if (doesHarm) lastHarmAt = performance.now();
    }
    isOver = true;
    await running;

    const keeper = keeperOf(resources.dataDir);
    expect(await host.end('SIGTERM')).toBe(0);
    expect([resources.leftovers(), keeper.isRunning()]).toEqual([[], false]);
    const sum = (name) => suites.reduce((total, suite) => total + suite[name], 0);
    expect(sum('tests')).toBeGreaterThan(0);
    console.log(
      `${topology.name}: ${count} kills, ${count} hand-overs, ${sum('tests')} tests, ${sum('errors')} requests failed`,
    );
  },
);
