import type { Peer, Welcome } from '@wdgrid/proto';
import type { Logger } from 'pino';
import type { Clock } from '../clock.js';
import type { LocalNode } from '../node/local-node.js';
import { GatewayLink, type LinkEnd } from './gateway-link.js';
import type { LinkSecurity } from './link-security.js';

const FIRST_DELAY_MS = 25;
const MAX_DELAY_MS = 1_000;
/** A wrong secret is not the end: the gateway may be about to get the new one. */
const REFUSED_DELAY_MS = 5_000;
/** Many tries fit in one node time-out, so that a cut just shorter than it still loses nothing. */
const TRIES_PER_NODE_TIMEOUT = 20;

export interface DialerOptions {
  readonly address: string;
  readonly node: LocalNode;
  readonly clock: Clock;
  readonly logger: Logger;
  readonly security: LinkSecurity;
  /** Whether the agent has a link to that gateway already, by another address. */
  isLinked(gatewayId: string): boolean;
  onPeers(peers: readonly Peer[]): void;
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
  #gatewayId: string | undefined;
  /** The gateway that this address led to while another link had it. */
  #twinOf: string | undefined;

  constructor(options: DialerOptions) {
    this.#options = options;
    this.#dial();
  }

  /** The gateway to which it has a link just now. */
  get gatewayId(): string | undefined {
    return this.#gatewayId;
  }

  async close(): Promise<void> {
    this.#closed = true;
    this.#cancelRedial?.();
    await this.#link?.close();
  }

  #dial(): void {
    if (this.#twinOf !== undefined && this.#options.isLinked(this.#twinOf)) {
      this.#cancelRedial = this.#options.clock.after(MAX_DELAY_MS, () => this.#dial());
      return;
    }
    this.#twinOf = undefined;
    this.#link = new GatewayLink({ ...this.#options, onWelcome: (welcome) => this.#onWelcome(welcome) });
    void this.#link.ended.then((end) => this.#onEnd(end));
  }

  #onWelcome({ gatewayId, nodeTimeoutMs }: Welcome): boolean {
    if (this.#options.isLinked(gatewayId)) {
      this.#twinOf = gatewayId;
      return false;
    }
    this.#gatewayId = gatewayId;
    this.#options.logger.info({ gatewayId }, `Linked to the gateway at ${this.#options.address}`);
    this.#outageLogged = false;
    this.#delayMs = FIRST_DELAY_MS;
    this.#maxDelayMs = Math.max(
      FIRST_DELAY_MS,
      Math.min(MAX_DELAY_MS, nodeTimeoutMs / TRIES_PER_NODE_TIMEOUT),
    );
    return true;
  }

  #onEnd({ cause, rejected, unauthenticated }: LinkEnd): void {
    const { address, clock, logger, onRejected } = this.#options;
    this.#link = undefined;
    this.#gatewayId = undefined;
    if (this.#closed) return;
    if (rejected) {
      onRejected(`The gateway at ${address} rejected this agent: ${cause}`);
      return;
    }
    if (unauthenticated) {
      logger.error(`The gateway at ${address} refused this agent: ${cause}. Retrying`);
      this.#cancelRedial = clock.after(REFUSED_DELAY_MS, () => this.#dial());
      return;
    }
    if (!this.#outageLogged && !this.#twinOf)
      logger.warn({ cause }, `No link to the gateway at ${address}; retrying`);
    this.#outageLogged = true;
    this.#cancelRedial = clock.after(this.#delayMs * (1 - Math.random() / 2), () => this.#dial());
    this.#delayMs = Math.min(2 * this.#delayMs, this.#maxDelayMs);
  }
}
