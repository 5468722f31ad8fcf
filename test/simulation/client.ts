import { setMaxListeners } from 'node:events';
import { HttpRequest } from '@wdgrid/http';

const NEVER = new AbortController().signal;
setMaxListeners(0, NEVER);

/** One test suite's request for a browser, and what it does with it. */
export class SimulatedClient {
  isAnswered = false;
  sessionId;
  #sim;
  #leave = new AbortController();
  #commands = 0;
  #hasQuit = false;

  constructor(sim, gateway, browserName, team) {
    setMaxListeners(0, this.#leave.signal);
    this.#sim = sim;
    this.gateway = gateway;
    this.team = team;
    this.answered = new Promise((resolve) => {
      gateway.process.after(0, () => resolve(this.#request(browserName)));
    });
  }

  leave() {
    this.gateway.process.after(0, () => this.#leave.abort());
  }

  /** A few commands through any gateway, and then perhaps a quit. */
  async work() {
    const { world, gateways } = this.#sim;
    await this.answered;
    if (!this.sessionId) return;
    const anyGateway = () => world.pick(gateways.filter((gateway) => gateway.isServing));
    for (let left = world.between(0, 3); left > 0; left--) {
      void this.command(anyGateway());
      await world.sleep(world.between(0, 1_500));
    }
    if (world.chance(0.85)) void this.quit(anyGateway());
  }

  command(gateway) {
    return this.#send(gateway, 'POST', `/session/${this.sessionId}/click/${++this.#commands}`);
  }

  quit(gateway) {
    this.#hasQuit = true;
    return this.#send(gateway, 'DELETE', `/session/${this.sessionId}`);
  }

  async #request(browserName) {
    try {
      ({ sessionId: this.sessionId } = await this.gateway.engine.newSession(
        [{ browserName }],
        this.#leave.signal,
        { team: this.team },
      ));
      this.#sim.referee.onGranted(this.sessionId);
    } catch (error) {
      if (error.code !== 'session not created') throw error;
      this.failure = error.message;
      if (this.#sim.isCalm && /start-failed|node-restarted/.test(error.message))
        this.#sim.referee.onUnexpected(error.message);
    }
    this.isAnswered = true;
  }

  /** Resolves with the status, or with nothing if the command did not get through. */
  async #send(gateway, method, uri) {
    if (!gateway) return undefined;
    const { referee, isCalm } = this.#sim;
    referee.onSent(uri);
    await gateway.process.sleep(0);
    let outcome;
    try {
      if (this.team) await gateway.engine.requireOwn(this.team, this.sessionId);
      const node = await gateway.engine.locate(this.sessionId, NEVER);
      outcome = await node.executeWebDriverCommand(this.sessionId, new HttpRequest(method, uri));
    } catch (error) {
      if (error.code === 'invalid session id') referee.onDenied(this.sessionId);
      outcome = error;
    }
    const wasOvertaken = this.#hasQuit && method !== 'DELETE' && outcome.status === 404;
    if (isCalm && outcome.status !== 200 && !wasOvertaken)
      referee.onUnexpected(`${method} ${uri}: ${outcome.message ?? outcome.content}`);
    return outcome instanceof Error ? undefined : outcome.status;
  }
}
