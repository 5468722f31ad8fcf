/**
 * A link between a gateway and an agent. Messages keep their order. When it is cut, those on their way are
 * lost, and each end finds out in its own time. To the engine it is the node.
 */
export class Wire {
  #world;
  #weather;
  #node;
  #ends;
  #status;
  #isCut = false;
  #listeners = new Set();
  #open = new Set();
  #answers = [];
  #detach;
  #unsubscribe;
  #onClosed;

  constructor({ world, weather, gateway, agent, onClosed }) {
    this.#world = world;
    this.#weather = weather;
    this.#node = agent.node;
    this.#ends = {
      gateway: { process: gateway.process, busyUntil: 0 },
      agent: { process: agent.process, busyUntil: 0 },
    };
    this.#onClosed = onClosed;

    const status = this.#node.getStatus();
    this.#send('gateway', () => {
      this.#status = status;
      try {
        this.#detach = gateway.engine.attach(this, () => this.cut(0));
      } catch {
        this.cut(0);
      }
    });
    this.#unsubscribe = this.#node.subscribe((report) =>
      this.#send('gateway', () => {
        if (report.body.$case === 'status') this.#status = report.body.value;
        for (const listener of this.#listeners) listener(report);
      }),
    );
  }

  /** Each end notices within `maxNoticeMs`. */
  cut(maxNoticeMs) {
    if (this.#isCut) return;
    this.#isCut = true;
    this.#ends.gateway.process.after(this.#world.between(0, maxNoticeMs), () => {
      this.#detach?.();
      for (const reject of this.#open) reject(new Error('The link broke'));
      this.#open = undefined;
    });
    this.#ends.agent.process.after(this.#world.between(0, maxNoticeMs), () => {
      this.#unsubscribe();
      this.#onClosed();
    });
  }

  /** Resolves when the gateway will send nothing more. */
  announceHandOver(limitMs) {
    return new Promise((resolve) =>
      this.#send('gateway', () => {
        for (const listener of this.#listeners) listener({ body: { $case: 'handOver', value: { limitMs } } });
        this.#send('agent', resolve);
      }),
    );
  }

  /** What a real link waits for before it closes. */
  answered() {
    return Promise.all(this.#answers);
  }

  getStatus() {
    return this.#status;
  }

  subscribe(listener) {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  stop(order) {
    this.#send('agent', () => this.#node.stop(order));
  }

  drain() {
    this.#send('agent', () => this.#node.drain());
  }

  startedElsewhere(notice) {
    this.#send('agent', () => this.#node.startedElsewhere(notice));
  }

  confirm(query) {
    this.#send('agent', () => this.#node.confirm(query));
  }

  newSession(order) {
    return this.#ask(() => this.#node.newSession(order));
  }

  executeWebDriverCommand(sessionId, request) {
    return this.#ask(() => this.#node.executeWebDriverCommand(sessionId, request));
  }

  #ask(question) {
    return new Promise((resolve, reject) => {
      this.#open.add(reject);
      this.#send('agent', async () => {
        const answering = question();
        this.#answers.push(answering);
        const answer = await answering;
        this.#send('gateway', () => resolve(answer));
      });
    });
  }

  #send(to, deliver) {
    const end = this.#ends[to];
    end.busyUntil = Math.max(end.busyUntil, this.#world.now + this.#weather.latency());
    if (!this.#isCut) end.process.after(end.busyUntil - this.#world.now, () => this.#isCut || deliver());
  }
}
