import { Engine } from '@wdgrid/engine';
import { HttpResponse } from '@wdgrid/http';
import { LocalNode } from '@wdgrid/node-agent';
import { pino } from 'pino';
import { LogConnection } from './shared-log.js';
import { Wire } from './wire.js';
import { Process } from './world.js';

const logger = pino({ enabled: false });
const REDIAL_MS = 1_000;

/** One run of a gateway: the real engine. */
export class SimulatedGateway {
  /** Absent until it has joined the grid. */
  engine;
  #sim;

  constructor(sim) {
    const { world, referee, settings } = sim;
    this.#sim = sim;
    this.process = new Process(world);
    this.log = new LogConnection(sim.log, this.process);
    const newId = () => world.newId(this.engine ? 'request' : 'gateway');
    const options = { ...settings, log: this.log, clock: this.process.clock, logger, newId };
    Engine.start(options, { uri: '', agentAddress: '' }).then(
      (engine) => {
        this.engine = engine;
        this.log.onFolded = () => referee.onGatewayState(engine);
        world.watch(engine.running);
      },
      // It could not reach the log in time, and exits as the real one would.
      () => this.crash(),
    );
  }

  get isServing() {
    return this.engine !== undefined && this.process.isAlive;
  }

  crash() {
    this.process.isAlive = false;
    for (const agent of this.#sim.agents) agent.wires.get(this)?.cut(this.#sim.weather.noticeMs);
  }

  async stop() {
    if (!this.isServing || !this.process.isRunning) return;
    this.engine.closeQueue();
    await this.process.sleep(this.#sim.world.between(0, 500));
    await this.engine.close();
    this.crash();
  }
}

/** A machine with an agent: the real node, with browsers that exist only here. */
export class SimulatedAgent {
  /** By session id. They outlive a killed agent until it restarts. */
  browsers = new Map();
  /** By gateway. */
  wires = new Map();
  /** Until when each gateway cannot be reached. */
  partitions = new Map();
  brokenUntil = 0;
  hungUntil = 0;
  #sim;
  #incarnation = 0;

  constructor(sim, nodeId) {
    const { world } = sim;
    this.#sim = sim;
    this.nodeId = nodeId;
    this.slots = { chrome: world.between(1, 2), firefox: 1 };
    this.maxSessions = world.between(1, 3);
    this.start();
  }

  start() {
    const { world, settings } = this.#sim;
    const process = new Process(world);
    this.process = process;
    this.browsers.clear();
    this.wires = new Map();
    this.node = new LocalNode({
      identity: { nodeId: this.nodeId, incarnation: ++this.#incarnation, uri: this.nodeId, version: '1' },
      pools: Object.entries(this.slots).map(([browserName, count]) => ({
        stereotype: { browserName },
        count,
        factory: { isSupporting: () => true, create: () => this.#launch(process, browserName) },
      })),
      maxSessions: this.maxSessions,
      sessionTimeoutMs: settings.idleMs,
      commandTimeoutMs: settings.idleMs,
      failureThreshold: 2,
      maxDurationMs: Number.MAX_SAFE_INTEGER,
      clock: process.clock,
      logger,
    });
    this.#dial();
  }

  crash() {
    this.process.isAlive = false;
    for (const wire of this.wires.values()) wire.cut(this.#sim.weather.noticeMs);
  }

  async drain() {
    const { process, node } = this;
    if (!process.isRunning) return;
    process.after(this.#sim.world.between(0, 5_000), () => node.endAllSessions());
    await node.drain();
    await process.sleep(this.#sim.world.between(0, 50));
    this.crash();
  }

  #dial() {
    const { world, weather, gateways } = this.#sim;
    const { wires } = this;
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
    const id = world.newId('session');
    const browser = { id, browserName };
    const crashed = new Promise((resolve) => {
      browser.crash = () => process.after(0, () => resolve('it was told to crash'));
    });
    this.browsers.set(id, browser);
    referee.onLaunch(this);
    const stop = () => process.sleep(world.between(1, 300)).then(() => void this.browsers.delete(id));

    await process.sleep(world.between(1, 1_500));
    if (world.chance(weather.mishaps) || world.now < this.brokenUntil) {
      await stop();
      throw new Error('The browser did not start');
    }
    const execute = async ({ uri }) => {
      referee.onCommand(uri);
      if (world.now < this.hungUntil) await process.sleep(this.hungUntil - world.now);
      return new HttpResponse(200);
    };
    return { id, capabilities: { browserName }, crashed, stop, execute };
  }
}
