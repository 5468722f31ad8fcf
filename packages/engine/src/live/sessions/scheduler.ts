import type { Cancel, Clock, SlotClaimed } from '@wdgrid/proto';
import type { Journal } from '../../journal/journal.js';
import { Planner } from '../../scheduling/planner.js';
import type { SchedulingPolicy } from '../../scheduling/policy.js';
import { QueueLimits } from './queue-limits.js';

/** How long a free slot is kept for another gateway's earlier request. That gateway may be dead. */
const PATIENCE_MS = 400;

export interface SchedulerOptions {
  readonly journal: Journal;
  readonly clock: Clock;
  readonly policy?: SchedulingPolicy;
  /** Whether a client still waits here for this request. */
  isWanted(requestId: string): boolean;
  isLinked(nodeId: string): boolean;
  onFailure(requestId: string, error: unknown): void;
  onQueueFull(requestId: string, detail: string): void;
}

/** Plans again whenever the state has changed, and claims slots for the requests that this gateway holds. */
export class Scheduler {
  readonly #options: SchedulerOptions;
  readonly #planner: Planner;
  readonly #limits: QueueLimits;
  readonly #inFlight = new Map<string, SlotClaimed>();
  /** Gateways for which the plan keeps a slot, and that have written nothing since. */
  readonly #awaited = new Map<string, Cancel>();
  /** Those that took too long. They get no slots until they write again. */
  readonly #passedOver = new Set<string>();
  #due = false;
  #closed = false;

  constructor(options: SchedulerOptions) {
    this.#options = options;
    this.#planner = new Planner(options.journal.state, options.policy);
    this.#limits = new QueueLimits(options.journal.state);
    options.journal.subscribe((step) => {
      const { event, gateways } = step;
      this.#planner.update(step);
      for (const { before, after } of step.sessions)
        if (!before && after.team !== undefined && after.gatewayId === options.journal.author)
          this.#limits.add(after.requestId);
      if (event) this.#stopAwaiting(event.author);
      for (const gatewayId of [event?.author ?? '', ...gateways.map(({ after }) => after.gatewayId)]) {
        this.#passedOver.delete(gatewayId);
      }
      this.#planSoon();
    });
  }

  close(): void {
    this.#closed = true;
    this.#await(new Set());
  }

  /** One plan serves a whole batch of events. */
  #planSoon(): void {
    if (this.#due) return;
    this.#due = true;
    queueMicrotask(() => {
      this.#due = false;
      if (!this.#closed) this.#plan();
    });
  }

  #plan(): void {
    const { journal, isWanted, isLinked } = this.#options;
    const isOurs = (gatewayId: string) => gatewayId === journal.author;
    const planned = this.#planner.plan({
      inFlight: this.#inFlight,

      onFailure: ({ requestId }, error) => this.#options.onFailure(requestId, error),
      isClaimable: ({ gatewayId, requestId }) =>
        isOurs(gatewayId) ? isWanted(requestId) : !this.#passedOver.has(gatewayId),
      canReach: (gatewayId, { links, nodeId }) =>
        links.includes(gatewayId) && (!isOurs(gatewayId) || isLinked(nodeId)),
    });
    const others = new Set<string>();
    for (const { gatewayId, claim } of planned) {
      if (isOurs(gatewayId)) void this.#claim(claim);
      else others.add(gatewayId);
    }
    this.#await(others);

    const served = new Set(planned.map(({ claim }) => claim.requestId));
    const isGivenUp = (requestId: string) =>
      isOurs(journal.state.sessions.get(requestId)?.gatewayId ?? '') && !isWanted(requestId);
    this.#limits.judge(
      (requestId) => !served.has(requestId) && !this.#inFlight.has(requestId) && !isGivenUp(requestId),
      this.#options.onQueueFull,
    );
  }

  #await(gatewayIds: ReadonlySet<string>): void {
    for (const gatewayId of this.#awaited.keys())
      if (!gatewayIds.has(gatewayId)) this.#stopAwaiting(gatewayId);
    for (const gatewayId of gatewayIds) {
      if (this.#awaited.has(gatewayId)) continue;
      const passOver = () => {
        this.#awaited.delete(gatewayId);
        this.#passedOver.add(gatewayId);
        this.#planSoon();
      };
      this.#awaited.set(gatewayId, this.#options.clock.after(PATIENCE_MS, passOver));
    }
  }

  #stopAwaiting(gatewayId: string): void {
    this.#awaited.get(gatewayId)?.();
    this.#awaited.delete(gatewayId);
  }

  async #claim(claim: SlotClaimed): Promise<void> {
    this.#inFlight.set(claim.requestId, claim);
    await this.#options.journal.propose({ $case: 'slotClaimed', value: claim });
    this.#inFlight.delete(claim.requestId);
    this.#planSoon();
  }
}
