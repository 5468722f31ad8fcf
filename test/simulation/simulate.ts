import { deepStrictEqual, ok } from 'node:assert';
import { SimulatedAgent } from './agent.js';
import { SimulatedClient } from './client.js';
import { chooseFaults, HAND_OVER, inflict, MAX_FAULT_MS } from './faults.js';
import { SimulatedGateway } from './gateway.js';
import { Referee } from './referee.js';
import { SharedLog } from './shared-log.js';
import { checkViewOf, chooseLimits, TEAMS } from './teams.js';
import { World } from './world.js';

const NEVER_MS = 2 ** 40;
/** By then each agent has a link to each gateway. */
const LINKED_MS = 2_000;
const STORM_MS = 15_000;
const REQUEST_TIMEOUT_MS = 10_000;
/** Every fault is over, and every wait that it began has run out. */
const RECOVERY_MS = MAX_FAULT_MS + REQUEST_TIMEOUT_MS + 5_000;

/** Runs one seed, and resolves with its log. A failure names the seed. */
export async function simulate(seed, onNote) {
  const sim = new Simulation(new World(seed, onNote));
  try {
    await sim.storm();
    await sim.recover();
    if (sim.teams.length > 0) checkViewOf(TEAMS[0], sim.log.payloads);
    await sim.windDown();
    return sim.log.payloads;
  } catch (cause) {
    throw new Error(`Seed ${seed} fails: ${cause.message}\nSee it with: npm run simulate -- --seed ${seed}`, {
      cause,
    });
  }
}

class Simulation {
  clients = [];
  gateways = [];
  agents = [];

  constructor(world) {
    // Such a run has no fault but hand-overs, of which no client may notice anything.
    this.isCalm = world.chance(0.15);
    const pick = (choices) => (this.isCalm ? choices[0] : world.pick(choices));
    const slowness = pick([0, 0.02, 0.1]);
    this.world = world;
    this.weather = {
      mishaps: pick([0, 0.05, 0.25]),
      noticeMs: world.pick([5, 5_000]),
      latency: () => world.between(0, this.isStormy && world.chance(slowness) ? 1_500 : 8),
    };
    this.settings = {
      sessionRequestTimeoutMs: REQUEST_TIMEOUT_MS,
      nodeTimeoutMs: world.pick([1_000, 4_000]),
      rejectUnsupportedCaps: world.chance(0.2),
      snapshotEvery: world.between(5, 40),
      // Without an idle limit, nothing but reconciliation can remove an orphan.
      idleMs: pick([NEVER_MS, 2_000]),
      maxDurationMs: pick([NEVER_MS, NEVER_MS, 3_000]),
      takeOverMs: pick([60_000, 1_000]),
    };
    this.teams = world.chance(0.5) ? chooseLimits(world) : [];
    this.referee = new Referee(world);
    this.log = new SharedLog(world, this.weather, this.referee);
    this.gateways = Array.from({ length: world.between(1, 3) }, () => new SimulatedGateway(this));
    this.agents = Array.from(
      { length: world.between(1, 3) },
      (_, index) => new SimulatedAgent(this, `node${index}`),
    );
  }

  async storm() {
    const { world } = this;
    const faults = this.isCalm ? [HAND_OVER] : chooseFaults(world);
    if (this.isCalm) await world.run(LINKED_MS);
    const atSomePoint = (count, run) => {
      for (let left = count; left > 0; left--) world.after(world.between(0, STORM_MS), run);
    };
    atSomePoint(world.between(5, 25), () => this.#addClient());
    atSomePoint(world.between(0, 12), () => inflict(world.pick(faults), this));
    atSomePoint(6, () => this.#restartTheDead());
    this.isStormy = true;
    await world.run(STORM_MS);
    this.isStormy = false;
    this.weather.mishaps = 0;
  }

  /** Once faults stop there is no stuck request, no ghost session and no orphan browser. */
  async recover() {
    const { world, referee } = this;
    for (let waited = 0; waited < RECOVERY_MS; waited += 1_000) {
      this.#restartTheDead();
      await world.run(1_000);
    }
    await world.run(10_000);

    const unanswered = this.clients.filter((client) => !client.isAnswered && client.gateway.process.isAlive);
    ok(unanswered.length === 0, `${unanswered.length} request(s) have no outcome`);
    const sessions = [...referee.state.sessions.live()];
    const browsers = this.agents.flatMap((agent) => [...agent.browsers.keys()].map((id) => `running ${id}`));
    deepStrictEqual(sessions.map(({ phase, sessionId }) => `${phase} ${sessionId}`).sort(), browsers.sort());

    const gatewayIds = this.gateways.map(({ engine }) => engine.gatewayId).sort();
    deepStrictEqual(
      Array.from(referee.state.gateways.live(), ({ gatewayId }) => gatewayId).sort(),
      gatewayIds,
    );
    for (const { nodeId } of this.agents) {
      const node = referee.state.nodes.get(nodeId);
      deepStrictEqual([node?.phase, node?.links.toSorted()], ['up', gatewayIds]);
    }
    // A gateway that died before it could answer leaves a session that only the idle limit ends.
    for (const { sessionId, gatewayId } of sessions) {
      const isHeld = this.clients.some((client) => client.sessionId === sessionId);
      ok(isHeld || !gatewayIds.includes(gatewayId), `${sessionId} runs for a client that was refused`);
    }
  }

  /** Every gateway serves what is left, and then the grid is as good as new. */
  async windDown() {
    const { world, referee } = this;
    const running = [...referee.state.sessions.live()].map(({ sessionId }) => sessionId);
    for (const client of this.clients.filter(({ sessionId }) => running.includes(sessionId))) {
      for (const gateway of this.gateways)
        deepStrictEqual(await this.#outcomeOf(client.command(gateway)), 200);
    }
    for (const agent of this.agents) agent.node.endAllSessions();
    await world.run(1_000);

    for (const gateway of this.gateways) {
      const client = new SimulatedClient(this, gateway, 'chrome');
      await this.#outcomeOf(client.answered);
      ok(client.sessionId, `A calm grid refused a request: ${client.failure}`);
      deepStrictEqual(await this.#outcomeOf(client.quit(world.pick(this.gateways))), 200);
    }
    await world.run(500);
    deepStrictEqual(
      [...referee.state.sessions.live(), ...this.agents.flatMap(({ browsers }) => [...browsers])],
      [],
    );
  }

  async #outcomeOf(promise) {
    let settled;
    this.world.watch(
      promise.then((value) => {
        settled = { value };
      }),
    );
    await this.world.run(REQUEST_TIMEOUT_MS + 1_000, () => settled);
    ok(settled, 'A calm grid did not answer');
    return settled.value;
  }

  #addClient() {
    const { world } = this;
    const gateway = world.pick(this.gateways.filter(({ isServing }) => isServing));
    if (!gateway) return;
    const client = new SimulatedClient(
      this,
      gateway,
      world.pick(['chrome', 'chrome', 'chrome', 'firefox', 'safari']),
      this.teams.length > 0 ? world.pick([...TEAMS, undefined]) : undefined,
    );
    this.clients.push(client);
    if (world.chance(0.2)) world.after(world.between(0, 2_000), () => client.leave());
    world.watch(client.work());
  }

  #restartTheDead() {
    for (const [index, gateway] of this.gateways.entries()) {
      if (!gateway.process.isAlive) this.gateways[index] = new SimulatedGateway(this);
    }
    for (const agent of this.agents) agent.start();
  }
}
