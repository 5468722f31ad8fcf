import { lookup } from 'node:dns/promises';
import type { Peer } from '@wdgrid/proto';
import { Dialer, type DialerOptions } from './dialer.js';
import { LinkMode } from './link-mode.js';
import type { LinkSecurity } from './link-security.js';

const RESOLVE_EVERY_MS = 10_000;
const MAX_ADDRESSES = 256;

export interface GatewayDirectoryOptions
  extends Pick<DialerOptions, 'node' | 'clock' | 'logger' | 'isDefault' | 'onRejected' | 'filterFor'> {
  readonly security: LinkSecurity;
  /** As HOST:PORT. They are dialled for ever. */
  readonly seeds: readonly string[];
}

/** Keeps one link to each gateway: those that were named, those behind a name, and those that gateways tell of. */
export class GatewayDirectory {
  readonly #options: GatewayDirectoryOptions;
  readonly #mode: LinkMode;
  readonly #dialers = new Map<string, Dialer>();
  readonly #resolved = new Map<string, readonly string[]>();
  /** By the address that told of them. They outlast its link only until another gateway speaks. */
  readonly #peers = new Map<string, readonly Peer[]>();
  #cancelResolve: (() => void) | undefined;
  #closed = false;
  #onLinked: () => void = () => {};
  /** Resolves when a gateway first takes the agent. */
  readonly linked = new Promise<void>((resolve) => {
    this.#onLinked = resolve;
  });

  constructor(options: GatewayDirectoryOptions) {
    this.#options = options;
    this.#mode = new LinkMode(options.security);
    this.#update();
    void this.#resolveSeeds();
  }

  get isLinked(): boolean {
    return [...this.#dialers.values()].some(({ gatewayId }) => gatewayId !== undefined);
  }

  /** The address of a linked gateway whose release knows no take-over. */
  get addressOfOldGateway(): string | undefined {
    return [...this.#dialers].find(([, { takesHandOver }]) => !takesHandOver)?.[0];
  }

  /** Resolves when no gateway will send another command. They hold those for the node's next process. */
  async announceHandOver(limitMs: number): Promise<void> {
    this.#closed = true;
    await Promise.all(Array.from(this.#dialers.values(), (dialer) => dialer.announceHandOver(limitMs)));
  }

  async close(): Promise<void> {
    this.#closed = true;
    this.#cancelResolve?.();
    await Promise.all(Array.from(this.#dialers.values(), (dialer) => dialer.close()));
  }

  async #resolveSeeds(): Promise<void> {
    const { seeds, clock } = this.#options;
    for (const seed of seeds) {
      const [, host, port] = /^([^[]+):(\d+)$/.exec(seed) ?? [];
      const found = host === undefined ? [] : await lookup(host, { all: true }).catch(() => undefined);
      // The name itself is dialled too, which covers one host that has an address in each family.
      const several = found?.filter(
        ({ family }) => found.filter((other) => other.family === family).length > 1,
      );
      const addresses = several?.map(
        ({ address, family }) => `${family === 6 ? `[${address}]` : address}:${port}`,
      );
      if (addresses) this.#resolved.set(seed, addresses);
    }
    this.#update();
    if (!this.#closed) this.#cancelResolve = clock.after(RESOLVE_EVERY_MS, () => this.#resolveSeeds());
  }

  #learn(source: string, peers: readonly Peer[]): void {
    this.#onLinked();
    for (const address of this.#peers.keys()) {
      if (this.#dialers.get(address)?.gatewayId === undefined) this.#peers.delete(address);
    }
    this.#peers.set(source, peers);
    this.#update();
  }

  #update(): void {
    if (this.#closed) return;
    const peers = [...this.#peers.values()].flat();
    const named = [...this.#options.seeds, ...[...this.#resolved.values()].flat()];
    const wanted = new Set([...named, ...peers.map(({ address }) => address)].slice(0, MAX_ADDRESSES));

    for (const [address, dialer] of this.#dialers) {
      if (wanted.has(address) || dialer.gatewayId !== undefined) continue;
      this.#dialers.delete(address);
      void dialer.close();
    }
    for (const address of wanted) {
      if (this.#dialers.has(address)) continue;
      const dialer = new Dialer({
        ...this.#options,
        address,
        mode: this.#mode,
        isLinked: (gatewayId) => [...this.#dialers.values()].some((other) => other.gatewayId === gatewayId),
        onPeers: (told) => this.#learn(address, told),
      });
      this.#dialers.set(address, dialer);
    }
  }
}
