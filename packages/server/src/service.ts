import type { Config } from '@wdgrid/config';
import type { Tracing } from '@wdgrid/gateway';
import type { Logger } from 'pino';
import type { Plugin } from './plugins/types.js';

/** What a role is started with. */
export interface Setup {
  readonly config: Config;
  readonly plugins: readonly Plugin[];
  readonly logger: Logger;
  /** Absent unless spans are exported. */
  readonly tracing?: Tracing | undefined;
  /** Fires when a stop is asked for, so that a start need not finish a long wait first. */
  readonly stopping?: AbortSignal;
}

/** A running role. */
export interface Service {
  readonly url: string;
  readonly grpcAddress?: string | undefined;
  /** For an agent: resolves with whether a gateway has taken it within the time. */
  linked?(limitMs: number): Promise<boolean>;
  /** Resolves if the service ends by itself, and rejects if it cannot go on. Either way, call `stop`. */
  readonly running: Promise<void>;
  /** Lets work in progress finish. */
  stop(signals: StopSignals): Promise<void>;
}

/** Either may fire before a stop, or during it. */
export interface StopSignals {
  /** End all work at once. */
  readonly force: AbortSignal;
  /** Leave the sessions to the next process, instead of waiting for them. */
  readonly handOver: AbortSignal;
}

/** What a service has opened so far. It is closed in reverse, at the end or when the start fails midway. */
export class Resources {
  readonly #closers: (() => unknown)[] = [];

  static async during<T>(start: (resources: Resources) => Promise<T>): Promise<T> {
    const resources = new Resources();
    try {
      return await start(resources);
    } catch (error) {
      await resources.close();
      throw error;
    }
  }

  add(close: () => unknown): void {
    this.#closers.push(close);
  }

  async close(): Promise<void> {
    for (const close of this.#closers.splice(0).reverse()) await close();
  }
}

export function aborted(signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    if (signal.aborted) resolve();
    signal.addEventListener('abort', () => resolve(), { once: true });
  });
}
