import type { Tenant } from './tenant.js';

/** Who is in a node's slots. One that is ending has given up its claim, but may still have its processes. */
export class Tenants {
  readonly #maxSessions: number;
  readonly #byLease = new Map<string, Tenant>();
  readonly #bySessionId = new Map<string, Tenant>();

  constructor(maxSessions: number) {
    this.#maxSessions = maxSessions;
  }

  get isEmpty(): boolean {
    return this.#byLease.size === 0;
  }

  all(): Tenant[] {
    return [...this.#byLease.values()];
  }

  ofLease(lease: string): Tenant | undefined {
    return this.#byLease.get(lease);
  }

  ofSession(sessionId: string): Tenant | undefined {
    return this.#bySessionId.get(sessionId);
  }

  inSlot(slot: number): Tenant | undefined {
    return this.all().findLast((tenant) => tenant.slot === slot);
  }

  add(tenant: Tenant): void {
    this.#byLease.set(tenant.lease, tenant);
  }

  /** Drivers choose the ids. Of two sessions with the same one, the first keeps it. */
  name(tenant: Tenant, sessionId: string): void {
    if (!this.#bySessionId.has(sessionId)) this.#bySessionId.set(sessionId, tenant);
  }

  remove(tenant: Tenant): void {
    this.#byLease.delete(tenant.lease);
    if (tenant.session && this.ofSession(tenant.session.id) === tenant)
      this.#bySessionId.delete(tenant.session.id);
  }

  /** Why the slot cannot take another. `startsLeft` is how many sessions may start before the node drains. */
  obstacleTo(slot: number, startsLeft: number): string | undefined {
    const staying = this.all().filter((tenant) => !tenant.ending);
    if (staying.some((tenant) => tenant.slot === slot)) return `Slot ${slot} is in use`;
    if (staying.filter(({ session }) => !session).length >= startsLeft) return 'The node is about to drain';
    return staying.length >= this.#maxSessions ? 'The node is running all the sessions it may' : undefined;
  }

  /** The log can free a slot while its last browser is still being stopped. This resolves when that is gone. */
  roomIn(slot: number): Promise<unknown> {
    const isFull = this.#byLease.size >= this.#maxSessions;
    const inTheWay = this.all().filter((tenant) => isFull || tenant.slot === slot);
    return Promise.all(inTheWay.map((tenant) => tenant.ending && tenant.end(tenant.ending.reason)));
  }
}
