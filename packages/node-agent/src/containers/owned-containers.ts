import { messageOf } from '@wdgrid/webdriver';
import type { Logger } from 'pino';
import { runOf } from './agent-container.js';
import { Container, newContainerName } from './container.js';
import type { ContainerEngine } from './engine.js';

/** Which node folder a container belongs to. */
export const OWNER_LABEL = 'wdgrid.owner';
/** The id and the start of the container that its agent runs in, if it runs in one. */
export const AGENT_LABEL = 'wdgrid.agent-container';

/** A node's containers. Any that has its label and is not held here is removed. */
export class OwnedContainers {
  readonly #engine: ContainerEngine;
  readonly #label: string;
  readonly #logger: Logger;
  readonly #held = new Map<string, Container>();
  readonly #sweeping = new Map<string, Promise<void>>();
  readonly #closed = new AbortController();
  #isListening = false;

  constructor(engine: ContainerEngine, owner: string, logger: Logger) {
    this.#engine = engine;
    this.#label = `${OWNER_LABEL}=${owner}`;
    this.#logger = logger;
  }

  /** A container that is about to be created, or one of an earlier process. It is held before it exists, so no sweep takes it. */
  hold(name = newContainerName(), startedAt?: string): Container {
    const container = new Container(this.#engine, name, startedAt);
    this.#held.set(name, container);
    return container;
  }

  /** Never rejects. What the engine cannot remove now, a later sweep does. */
  async remove({ name }: Container, graceSeconds = 0): Promise<void> {
    await this.#engine
      .remove(name, graceSeconds)
      .catch((error: unknown) => this.#logger.warn(`${name} will be removed later. ${messageOf(error)}`));
    this.#held.delete(name);
  }

  /** Removes what has no session, and makes up for events that were missed. Resolves with the engine's fault, if it has one. */
  async reconcile(): Promise<string | undefined> {
    if (!this.#isListening) void this.#listen();
    const held = [...this.#held.values()];
    const heldBefore = new Set(this.#held.keys());
    try {
      const listed = await this.#engine.list(this.#label);
      const running = new Set(listed.flatMap(({ name, isRunning }) => (isRunning ? name : [])));
      for (const container of held) if (!running.has(container.name)) void container.check();
      for (const { name } of listed) if (!heldBefore.has(name) && !this.#held.has(name)) this.#sweep(name);
      return undefined;
    } catch (error) {
      return messageOf(error);
    }
  }

  /** An agent in a container cannot leave a keeper behind, so whoever starts next removes what it has left. */
  async sweepOrphans(): Promise<void> {
    for (const { name, labels } of await this.#engine.list(AGENT_LABEL)) {
      const run = labels[AGENT_LABEL] ?? '';
      const agent = await this.#engine.inspect(encodeURIComponent(run.split(' ')[0] ?? ''));
      if (!agent?.State?.Running || runOf(agent) !== run) this.#sweep(name);
    }
  }

  async close(): Promise<void> {
    this.#closed.abort();
    await Promise.all(this.#sweeping.values());
  }

  #sweep(name: string): void {
    if (this.#sweeping.has(name) || this.#closed.signal.aborted) return;
    const removal = this.#engine.remove(name).then(
      () => this.#logger.warn(`Removed the container ${name}, which had no session`),
      (error: unknown) => this.#logger.debug(`${name} cannot be removed yet. ${messageOf(error)}`),
    );
    this.#sweeping.set(
      name,
      removal.finally(() => this.#sweeping.delete(name)),
    );
  }

  async #listen(): Promise<void> {
    this.#isListening = true;
    try {
      for await (const { name, action } of await this.#engine.events(this.#label, this.#closed.signal))
        if (action === 'die' || action === 'oom') void this.#held.get(name)?.check(action === 'oom');
    } catch {
      // The next `reconcile` tells of an engine that is down, and listens again.
    }
    this.#isListening = false;
  }
}
