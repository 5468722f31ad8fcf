import type { Welcome } from '@wdgrid/proto';
import type { Logger } from 'pino';
import type { Clock } from '../node/clock.js';
import type { LocalNode } from '../node/local-node.js';
import { GatewayLink, type LinkEnd } from './gateway-link.js';

const FIRST_DELAY_MS = 25;
const MAX_DELAY_MS = 1_000;
/** Many tries fit in one node time-out, so that a cut just shorter than it still loses nothing. */
const TRIES_PER_NODE_TIMEOUT = 20;

export interface DialerOptions {
  readonly address: string;
  readonly node: LocalNode;
  readonly clock: Clock;
  readonly logger: Logger;
  onRejected(reason: string): void;
}

/** Keeps a link to one address, redialling with back-off and jitter. */
export class Dialer {
  readonly #options: DialerOptions;
  #link: GatewayLink | undefined;
  #cancelRedial: (() => void) | undefined;
  #delayMs = FIRST_DELAY_MS;
  #maxDelayMs = MAX_DELAY_MS;
  #outageLogged = false;
  #closed = false;

  constructor(options: DialerOptions) {
    this.#options = options;
    this.#dial();
  }

  async close(): Promise<void> {
    this.#closed = true;
    this.#cancelRedial?.();
    await this.#link?.close();
  }

  #dial(): void {
    this.#link = new GatewayLink({ ...this.#options, onWelcome: (welcome) => this.#onWelcome(welcome) });
    void this.#link.ended.then((end) => this.#onEnd(end));
  }

  #onWelcome({ gatewayId, nodeTimeoutMs }: Welcome): void {
    this.#options.logger.info({ gatewayId }, `Linked to the gateway at ${this.#options.address}`);
    this.#outageLogged = false;
    this.#delayMs = FIRST_DELAY_MS;
    this.#maxDelayMs = Math.max(
      FIRST_DELAY_MS,
      Math.min(MAX_DELAY_MS, nodeTimeoutMs / TRIES_PER_NODE_TIMEOUT),
    );
  }

  #onEnd({ cause, rejected }: LinkEnd): void {
    const { address, clock, logger, onRejected } = this.#options;
    this.#link = undefined;
    if (this.#closed) return;
    if (rejected) {
      onRejected(`The gateway at ${address} rejected this agent: ${cause}`);
      return;
    }
    if (!this.#outageLogged) logger.warn({ cause }, `No link to the gateway at ${address}; retrying`);
    this.#outageLogged = true;
    this.#cancelRedial = clock.after(this.#delayMs * (1 - Math.random() / 2), () => this.#dial());
    this.#delayMs = Math.min(2 * this.#delayMs, this.#maxDelayMs);
  }
}
