/** A log that several gateways share, as Kafka is, and as unreliable as the weather says. */
export class SharedLog {
  payloads = [];
  beats = [];
  snapshots = [];
  downUntil = 0;
  #waiters = [];

  constructor(world, weather, referee) {
    Object.assign(this, { world, weather, referee });
  }

  store(payloads) {
    for (const payload of payloads)
      this.referee.onRecord({ offset: this.payloads.push(payload) - 1, payload });
    this.announce();
  }

  announce() {
    for (const wake of this.#waiters.splice(0)) wake();
  }

  changed() {
    return new Promise((resolve) => this.#waiters.push(resolve));
  }
}

const RETRY_MS = 300;

/** One gateway's connection to it: the `EventLog` port. */
export class LogConnection {
  name = 'the simulated log';
  fault;
  downUntil = 0;
  /** Called when the gateway has folded a batch. */
  onFolded = () => {};
  #log;
  #process;

  presence = {
    beat: async (gatewayId) => {
      await this.#trip();
      this.#log.beats.push(gatewayId);
      this.#log.announce();
    },
    listen: (signal) => this.#follow(this.#log.beats, this.#log.beats.length, signal),
  };

  constructor(log, process) {
    this.#log = log;
    this.#process = process;
  }

  async append(payloads) {
    const { world, weather } = this.#log;
    await this.#trip();
    const mishap =
      world.chance(weather.mishaps) && world.pick(['lost', 'unacknowledged', 'part', 'late', 'twice']);
    if (mishap === 'late') world.after(world.between(1, 3_000), () => this.#log.store(payloads));
    else if (mishap === 'part') this.#log.store(payloads.filter(() => world.chance(0.5)));
    else if (mishap !== 'lost') this.#log.store(mishap === 'twice' ? [...payloads, ...payloads] : payloads);
    await this.#trip();
    if (mishap && mishap !== 'twice') throw new Error(`the append was ${mishap}`);
  }

  async *read(from, signal) {
    let offset = from;
    for await (const payloads of this.#follow(this.#log.payloads, from, signal)) {
      yield payloads.map((payload) => ({ offset: offset++, payload }));
      this.onFolded();
    }
  }

  async endOffset() {
    await this.#trip();
    return this.#log.payloads.length;
  }

  async saveSnapshot(snapshot) {
    await this.#trip();
    this.#log.referee.onSnapshot(snapshot);
    this.#log.snapshots.push(snapshot);
  }

  async loadSnapshot() {
    await this.#trip();
    return this.#log.world.pick(this.#log.snapshots);
  }

  get #isDown() {
    return this.#log.world.now < Math.max(this.downUntil, this.#log.downUntil);
  }

  async #trip() {
    await this.#process.sleep(this.#log.weather.latency());
    if (this.#isDown) throw new Error('it is down');
  }

  async *#follow(items, from, signal) {
    for (let next = from; !signal.aborted && this.#process.isAlive; ) {
      while (next === items.length) await this.#log.changed();
      await this.#process.sleep(this.#log.weather.latency());
      this.fault = this.#isDown ? 'the simulated log is down' : undefined;
      if (this.fault) await this.#process.sleep(RETRY_MS);
      else if (!signal.aborted) {
        const batch = items.slice(next, next + this.#log.world.between(1, 30));
        next += batch.length;
        yield batch;
      }
    }
  }
}
