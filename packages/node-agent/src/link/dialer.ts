import type { Clock, Peer, Welcome } from '@wdgrid/proto';
import type { Logger } from 'pino';
import type { LocalNode } from '../node/local-node.js';
import { GatewayLink, type LinkEnd, type LinkOptions } from './gateway-link.js';
import type { LinkMode } from './link-mode.js';
import type { LinkSecurity, LinkTls } from './link-security.js';
import { OutageLog } from './outage-log.js';
import { findTlsMismatch } from './tls-mismatch.js';

const FIRST_DELAY_MS = 25;
const MAX_DELAY_MS = 1_000;
/** A wrong secret is not the end: the gateway may be about to get the new one. */
const REFUSED_DELAY_MS = 5_000;
/** Many tries fit in one node time-out, so that a cut just shorter than it still loses nothing. */
const TRIES_PER_NODE_TIMEOUT = 20;

export interface DialerOptions extends Pick<LinkOptions, 'filterFor'> {
  readonly address: string;
  readonly node: LocalNode;
  readonly clock: Clock;
  readonly logger: Logger;
  readonly mode: LinkMode;
  /** Nobody named a gateway, so the agent can do without one. */
  readonly isDefault: boolean;
  /** Whether the agent has a link to that gateway already, by another address. */
  isLinked(gatewayId: string): boolean;
  onPeers(peers: readonly Peer[]): void;
  onRejected(reason: string): void;
}

/** Keeps a link to one address, redialling with back-off and jitter. */
export class Dialer {
  readonly #options: DialerOptions;
  readonly #outages: OutageLog;
  readonly #closed = new AbortController();
  #link: GatewayLink | undefined;
  #cancelRedial: (() => void) | undefined;
  #delayMs = FIRST_DELAY_MS;
  #maxDelayMs = MAX_DELAY_MS;
  #gatewayId: string | undefined;
  /** The gateway that this address led to while another link had it. */
  #duplicateOf: string | undefined;

  constructor(options: DialerOptions) {
    this.#options = options;
    this.#outages = new OutageLog(options.address, options.logger, options.isDefault);
    this.#dial();
  }

  /** The gateway to which it has a link just now. */
  get gatewayId(): string | undefined {
    return this.#gatewayId;
  }

  get takesHandOver(): boolean {
    return this.#link?.takesHandOver !== false;
  }

  /** Dials no more, and resolves when the gateway will send no more commands. */
  async announceHandOver(limitMs: number): Promise<void> {
    this.#stopDialling();
    await this.#link?.announceHandOver(limitMs);
  }

  async close(): Promise<void> {
    this.#stopDialling();
    await this.#link?.close();
  }

  #stopDialling(): void {
    this.#closed.abort();
    this.#cancelRedial?.();
  }

  #dial(): void {
    if (this.#duplicateOf !== undefined && this.#options.isLinked(this.#duplicateOf)) {
      this.#redialAfter(MAX_DELAY_MS);
      return;
    }
    this.#duplicateOf = undefined;
    const { security } = this.#options.mode;
    const onWelcome = (welcome: Welcome) => this.#onWelcome(welcome, security);
    this.#link = new GatewayLink({ ...this.#options, security, onWelcome });
    void this.#link.ended.then((end) => this.#onEnd(end, security.tls));
  }

  #onWelcome({ gatewayId, nodeTimeoutMs }: Welcome, { tlsIfOffered }: LinkSecurity): boolean {
    const { address, logger } = this.#options;
    if (this.#options.isLinked(gatewayId)) {
      this.#duplicateOf = gatewayId;
      return false;
    }
    this.#gatewayId = gatewayId;
    logger.info({ gatewayId }, `Linked to the gateway at ${address}`);
    if (tlsIfOffered)
      logger.warn(
        `This agent has HTTPS settings and the gateway at ${address} has none, so their link is not encrypted. Give the gateway a certificate, and this agent --gateway-tls to insist on one`,
      );
    this.#outages.onLinked();
    this.#delayMs = FIRST_DELAY_MS;
    this.#maxDelayMs = Math.max(
      FIRST_DELAY_MS,
      Math.min(MAX_DELAY_MS, nodeTimeoutMs / TRIES_PER_NODE_TIMEOUT),
    );
    return true;
  }

  async #onEnd({ cause, kind }: LinkEnd, tls: LinkTls | undefined): Promise<void> {
    const { address, logger, isDefault, onRejected } = this.#options;
    this.#link = undefined;
    this.#gatewayId = undefined;
    if (this.#closed.signal.aborted) return;
    if (kind === 'registered') logger.info(`This agent needs no link to the gateway at ${address}. ${cause}`);
    else if (kind === 'rejected') {
      const reason = `The gateway at ${address} rejected this agent: ${cause}`;
      if (isDefault) logger.warn(`This agent serves only its own port. ${reason}`);
      else onRejected(reason);
    } else if (kind === 'unauthenticated') {
      this.#outages.refused(cause);
      this.#redialAfter(REFUSED_DELAY_MS);
    } else {
      const isExplained = kind === 'handshake' && (await this.#explainHandshake(tls));
      if (this.#closed.signal.aborted) return;
      if (!isExplained && !this.#duplicateOf) this.#outages.unreachable(cause);
      this.#redialAfter(this.#delayMs * (1 - Math.random() / 2));
      this.#delayMs = Math.min(2 * this.#delayMs, this.#maxDelayMs);
    }
  }

  /** Returns whether TLS was the cause. */
  async #explainHandshake(tls: LinkTls | undefined): Promise<boolean> {
    const { address, mode } = this.#options;
    const mismatch = await findTlsMismatch(address, tls, this.#closed.signal);
    if (mismatch && (tls || !mode.upgrade())) this.#outages.mismatch(mismatch);
    return mismatch !== undefined;
  }

  #redialAfter(delayMs: number): void {
    this.#cancelRedial = this.#options.clock.after(delayMs, () => this.#dial());
  }
}
