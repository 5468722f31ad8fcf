import { Engine } from '@wdgrid/engine';
import { pino } from 'pino';
import { LogConnection } from './shared-log.js';
import { Process } from './world.js';

const logger = pino({ enabled: false });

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
        world.watch(engine.operations.setTeams(sim.teams));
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
