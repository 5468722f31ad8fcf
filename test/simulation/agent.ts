import { HttpResponse } from '@wdgrid/http';
import { LocalNode } from '@wdgrid/node-agent';
import { within } from '@wdgrid/proto';
import { pino } from 'pino';
import { Wire } from './wire.js';
import { Process } from './world.js';

const logger = pino({ enabled: false });
const REDIAL_MS = 1_000;
const [HAND_OVER_MS, CLOSE_MS] = [3_000, 5_000];

/** A machine with an agent: the real node, with browsers that exist only here. */
export class SimulatedAgent {
  /** By session id. They outlive the agent's process until the keeper removes them. */
  browsers = new Map();
  /** By gateway. */
  wires = new Map();
  /** Until when each gateway cannot be reached. */
  partitions = new Map();
  brokenUntil = 0;
  hungUntil = 0;
  #sim;
  #incarnation = 0;
  /** By lease, as the file has them. */
  #saved = new Map();
  #cancelKeeper;
  #isLeaving = false;

  constructor(sim, nodeId) {
    this.#sim = sim;
    this.nodeId = nodeId;
    this.#configure();
    this.start();
  }

  start() {
    if (this.process?.isAlive) return;
    const { world, settings, weather } = this.#sim;
    const process = new Process(world);
    [this.process, this.wires, this.#isLeaving] = [process, new Map(), false];
    this.#cancelKeeper?.();
    this.#sweep();
    if (world.chance(weather.mishaps)) this.#configure();
    this.node = new LocalNode({
      identity: { nodeId: this.nodeId, incarnation: ++this.#incarnation, uri: this.nodeId, version: '1' },
      pools: Object.entries(this.slots).map(([browserName, count]) => ({
        stereotype: { browserName },
        count,
        factory: {
          isSupporting: () => true,
          create: () => this.#launch(process, browserName),
          canResume: ({ browser }) => browser.browserName === browserName,
          resume: ({ saved }) => this.#attach(process, this.browsers.get(saved.browser.id)),
        },
      })),
      maxSessions: this.maxSessions,
      sessionTimeoutMs: settings.idleMs,
      commandTimeoutMs: settings.idleMs,
      failureThreshold: 2,
      maxDurationMs: settings.maxDurationMs,
      store: this.#storeOf(process),
      inherited: new Map(this.#saved),
      clock: process.clock,
      logger,
    });
    this.#dial();
  }

  crash() {
    const { world, settings, weather } = this.#sim;
    if (!this.process.isAlive) return;
    this.process.isAlive = false;
    for (const wire of this.wires.values()) wire.cut(weather.noticeMs);
    this.#cancelKeeper = world.after(settings.takeOverMs, () => {
      this.#saved.clear();
      this.#sweep();
    });
  }

  /** As a supervisor does. */
  restartSoon() {
    const { world } = this.#sim;
    this.crash();
    world.after(world.between(0, 500), () => this.start());
  }

  async drain() {
    const { process, node } = this;
    if (!process.isRunning) return;
    process.after(this.#sim.world.between(0, 5_000), () => node.endAllSessions());
    await node.drainThisProcess();
    await process.sleep(this.#sim.world.between(0, 50));
    this.crash();
  }

  async handOver() {
    const { process, node, wires } = this;
    const { world } = this.#sim;
    if (!process.isRunning || this.#isLeaving) return;
    this.#isLeaving = true;
    node.beginHandOver();
    const deadline = world.now + HAND_OVER_MS;
    const announced = Array.from(wires.values(), (wire) => wire.announceHandOver(HAND_OVER_MS));
    await within(process.clock, HAND_OVER_MS, Promise.all(announced));
    await node.untilQuiet(() => world.now > deadline);
    await node.handOver();
    await within(process.clock, CLOSE_MS, Promise.all(Array.from(wires.values(), (wire) => wire.answered())));
    await process.sleep(20);
    this.restartSoon();
  }

  #configure() {
    const { world } = this.#sim;
    this.slots = { chrome: world.between(1, 2), firefox: 1 };
    this.maxSessions = world.between(1, 3);
  }

  /** Removes the browsers of no saved session. */
  #sweep() {
    const owned = Array.from(this.#saved.values(), ({ browser }) => browser.id);
    for (const id of this.browsers.keys()) if (!owned.includes(id)) this.browsers.delete(id);
  }

  /** What is not yet flushed is lost with the process. */
  #storeOf(process) {
    const unwritten = [];
    const flush = () => {
      for (const write of unwritten.splice(0)) write();
    };
    const later = (write) => unwritten.push(write) === 1 && process.after(1, flush);
    return {
      flush,
      save: (lease, parts) => later(() => this.#saved.set(lease, { ...this.#saved.get(lease), ...parts })),
      forget: (lease) => later(() => this.#saved.delete(lease)),
      discard: async (lease) => {
        this.browsers.delete(this.#saved.get(lease).browser.id);
        later(() => this.#saved.delete(lease));
      },
    };
  }

  #dial() {
    const { world, weather, gateways } = this.#sim;
    const { wires } = this;
    if (this.#isLeaving) return;
    for (const gateway of gateways) {
      const isReachable =
        gateway.isServing && gateway.process.isRunning && !(this.partitions.get(gateway) > world.now);
      if (!isReachable || wires.has(gateway)) continue;
      wires.set(
        gateway,
        new Wire({ world, weather, gateway, agent: this, onClosed: () => wires.delete(gateway) }),
      );
    }
    this.process.after(world.between(REDIAL_MS / 10, REDIAL_MS), () => this.#dial());
  }

  async #launch(process, browserName) {
    const { world, weather, referee } = this.#sim;
    const browser = { id: world.newId('session'), browserName };
    this.browsers.set(browser.id, browser);
    referee.onLaunch(this);
    const session = this.#attach(process, browser);

    await process.sleep(world.between(1, 1_500));
    if (world.chance(weather.mishaps) || world.now < this.brokenUntil) {
      await session.stop();
      throw new Error('The browser did not start');
    }
    browser.endsAt = world.now + this.#sim.settings.maxDurationMs;
    return session;
  }

  #attach(process, browser) {
    const { world, referee } = this.#sim;
    if (!browser || browser.isDead) throw new Error('its driver is gone');
    const { id, browserName } = browser;
    const crashed = new Promise((resolve) => {
      browser.crash = () => {
        browser.isDead = true;
        process.after(0, () => resolve('it was told to crash'));
      };
    });
    const execute = async ({ uri }) => {
      referee.onCommand(uri, browser);
      await process.sleep(Math.max(world.between(0, 300), this.hungUntil - world.now));
      return new HttpResponse(200);
    };
    const stop = () => process.sleep(world.between(1, 300)).then(() => void this.browsers.delete(id));
    return {
      id,
      capabilities: { browserName },
      crashed,
      stop,
      execute,
      save: () => ({ browser: { id, browserName } }),
    };
  }
}
