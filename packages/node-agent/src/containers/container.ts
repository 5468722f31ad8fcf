import { randomBytes } from 'node:crypto';
import { redactText } from '@wdgrid/webdriver';
import type { ContainerDetails, ContainerEngine } from './engine.js';

const [TAIL_LINES, TAIL_BYTES] = [20, 1_500];

export const newContainerName = () => `wdgrid-${randomBytes(12).toString('hex')}`;

/** One session's container, and what has become of it. */
export class Container {
  readonly name: string;
  /** Resolves with the cause, once it is known to be of no more use. */
  readonly died: Promise<string>;
  /** By the engine. Absent until it has started. */
  startedAt: string | undefined;
  readonly #engine: ContainerEngine;
  #onDied: (cause: Promise<string>) => void = () => {};
  #isDead = false;

  constructor(engine: ContainerEngine, name: string, startedAt?: string) {
    this.#engine = engine;
    this.name = name;
    this.startedAt = startedAt;
    this.died = new Promise((resolve) => {
      this.#onDied = resolve;
    });
  }

  /** Asks the engine. Resolves with the cause if it has died, and with nothing if it runs or nobody can tell. */
  async check(ranOutOfMemory = false): Promise<string | undefined> {
    if (!this.#isDead && this.startedAt !== undefined) {
      const fault = await this.#engine.inspect(this.name).then(
        (details) => this.#faultIn(details, ranOutOfMemory),
        () => undefined,
      );
      if (fault) void this.giveUp(fault);
    }
    return this.#isDead ? this.died : undefined;
  }

  /** Resolves with the first such fault, and the container's last output. */
  giveUp(fault: string): Promise<string> {
    if (!this.#isDead) this.#onDied(this.#withOutput(fault));
    this.#isDead = true;
    return this.died;
  }

  /** A failure, with the container's last output. If it has died, that is the failure. */
  async explain(failure: string): Promise<string> {
    return (await this.check()) ?? this.#withOutput(failure);
  }

  #faultIn(details: ContainerDetails | undefined, ranOutOfMemory: boolean): string | undefined {
    if (!details) return 'its container was removed';
    const { State, HostConfig } = details;
    // The kernel kills the largest process, which is the browser's, and the container may well go on.
    if (ranOutOfMemory || State.OOMKilled)
      return `its container ran out of memory${HostConfig.Memory ? `, at its limit of ${Math.round(HostConfig.Memory / 2 ** 20)} MB` : ''}`;
    if (!State.Running) return `its container exited with code ${State.ExitCode}`;
    return State.StartedAt === this.startedAt ? undefined : 'its container was restarted';
  }

  async #withOutput(message: string): Promise<string> {
    const tail = await this.#engine.output(this.name, TAIL_LINES, TAIL_BYTES).then(String, () => '');
    return tail.trim() ? `${message}\nThe container's output ends:\n${redactText(tail.trim())}` : message;
  }
}
