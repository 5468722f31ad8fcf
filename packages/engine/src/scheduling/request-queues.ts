import { type Capabilities, gridOptions, type SlotMatcher } from '@wdgrid/webdriver';
import type { Session } from '../machines/session-machine.js';
import type { Pool } from '../state/pools.js';
import type { SlotKind } from './free-slots.js';
import { fitsPool, lenient, type SchedulingPolicy } from './policy.js';

export interface Entry {
  /** Counts arrivals. A request whose start fails keeps it. */
  readonly number: number;
  /** When it arrived. Unlike the gateways' clocks, this never goes back. */
  readonly at: number;
  readonly queue: RequestQueue;
  session: Session;
}

/** One gateway's requests that ask for the same, for one team and at one priority. */
export class RequestQueue {
  /** The queued ones, in order. */
  queued = new Set<Entry>();
  /** Those and the ones that are starting. */
  size = 0;
  readonly key: string;
  readonly alternatives: readonly Capabilities[];
  readonly priority: number;
  readonly #kinds: Set<SlotKind>[];
  readonly #pools = new WeakMap<Pool, boolean>();
  #failure: { readonly error: unknown } | undefined;

  constructor(key: string, alternatives: readonly Capabilities[], priority: number) {
    this.key = key;
    this.priority = priority;
    this.alternatives = alternatives;
    this.#kinds = alternatives.map(() => new Set());
  }

  /** Returns whether a plan should look at this queue when a slot of the kind is free. */
  match(kind: SlotKind, matches: SlotMatcher): boolean {
    try {
      return (
        this.alternatives.filter(
          (wanted, index) => matches(kind.stereotype, wanted) && this.#kinds[index]?.add(kind),
        ).length > 0
      );
    } catch (error) {
      this.#failure = { error };
      return true;
    }
  }

  fitsPool(pool: Pool, policy: SchedulingPolicy): boolean {
    const fits = this.#pools.get(pool) ?? fitsPool(this, pool, lenient(policy));
    this.#pools.set(pool, fits);
    return fits;
  }

  forget(kind: SlotKind): void {
    for (const kinds of this.#kinds) kinds.delete(kind);
  }

  /** Those that fit each alternative. Throws what the matcher threw. */
  kinds(): readonly ReadonlySet<SlotKind>[] {
    if (this.#failure) throw this.#failure.error;
    return this.#kinds;
  }
}

/** The waiting requests, in one queue for each thing that is asked for. */
export class RequestQueues {
  readonly #policy: SchedulingPolicy;
  readonly #queues = new Map<string, RequestQueue>();
  readonly #entries = new Map<string, Entry>();
  readonly #bySlotKind = new Map<SlotKind, Set<RequestQueue>>();
  #arrivals = 0;
  #lastArrivalAt = 0;
  #queuedCount = 0;

  constructor(policy: SchedulingPolicy) {
    this.#policy = policy;
  }

  get isEmpty(): boolean {
    return this.#queuedCount === 0;
  }

  update(session: Session): void {
    const { requestId, phase } = session;
    const known = this.#entries.get(requestId);
    if (known?.queue.queued.delete(known)) this.#queuedCount--;
    if (phase !== 'queued' && phase !== 'starting') {
      if (known) this.#dequeue(known);
      return;
    }
    const entry = known ?? this.#enqueue(session);
    entry.session = session;
    if (phase !== 'queued') return;
    const { queue } = entry;
    queue.queued.add(entry);
    this.#queuedCount++;
    if (known) queue.queued = new Set([...queue.queued].sort((a, b) => a.number - b.number));
  }

  /** The queues that fit these kinds of slot. */
  waitingFor(kinds: Iterable<SlotKind>): Set<RequestQueue> {
    const queues = new Set<RequestQueue>();
    for (const kind of kinds)
      for (const queue of this.#bySlotKind.get(kind) ?? this.#indexKind(kind)) queues.add(queue);
    return queues;
  }

  #indexKind(kind: SlotKind): Set<RequestQueue> {
    for (const [old, queues] of this.#bySlotKind) {
      if (old.groupCount > 0) continue;
      for (const queue of queues) queue.forget(old);
      this.#bySlotKind.delete(old);
    }
    const queues = new Set(
      [...this.#queues.values()].filter((queue) => queue.match(kind, this.#policy.matches)),
    );
    this.#bySlotKind.set(kind, queues);
    return queues;
  }

  #enqueue(session: Session): Entry {
    const { matches, matchedPartOf } = this.#policy;
    const { priority } = gridOptions(session.alternatives[0] ?? {});
    const key = JSON.stringify([
      session.gatewayId,
      session.team,
      priority,
      session.alternatives.map((wanted) => matchedPartOf?.(wanted) ?? wanted),
    ]);
    let queue = this.#queues.get(key);
    if (!queue) {
      queue = new RequestQueue(key, session.alternatives, priority);
      this.#queues.set(key, queue);
      for (const [kind, queues] of this.#bySlotKind) if (queue.match(kind, matches)) queues.add(queue);
    }
    queue.size++;
    this.#lastArrivalAt = Math.max(this.#lastArrivalAt, session.requestedAt);
    const entry = { number: this.#arrivals++, at: this.#lastArrivalAt, queue, session };
    this.#entries.set(session.requestId, entry);
    return entry;
  }

  #dequeue({ queue, session }: Entry): void {
    this.#entries.delete(session.requestId);
    if (--queue.size > 0) return;
    this.#queues.delete(queue.key);
    for (const queues of this.#bySlotKind.values()) queues.delete(queue);
  }
}
