import type { SlotClaimed } from '@wdgrid/proto';
import type { Journal } from '../journal/journal.js';
import { plan } from '../scheduling/plan.js';

export interface SchedulerOptions {
  readonly journal: Journal;
  /** Whether a client still waits here for this request. */
  isWanted(requestId: string): boolean;
  isLinked(nodeId: string): boolean;
}

/** Plans again whenever the state has changed, and claims slots for the requests that this gateway holds. */
export class Scheduler {
  readonly #options: SchedulerOptions;
  readonly #inFlight = new Map<string, SlotClaimed>();
  #due = false;

  constructor(options: SchedulerOptions) {
    this.#options = options;
    options.journal.subscribe(() => this.#planSoon());
  }

  /** One plan serves a whole batch of events. */
  #planSoon(): void {
    if (this.#due) return;
    this.#due = true;
    queueMicrotask(() => {
      this.#due = false;
      this.#plan();
    });
  }

  #plan(): void {
    const { journal, isWanted, isLinked } = this.#options;
    const isOurs = (gatewayId: string) => gatewayId === journal.author;
    const planned = plan(journal.state, {
      inFlight: this.#inFlight,
      isClaimable: ({ gatewayId, requestId }) => !isOurs(gatewayId) || isWanted(requestId),
      canReach: (gatewayId, { links, nodeId }) =>
        links.includes(gatewayId) && (!isOurs(gatewayId) || isLinked(nodeId)),
    });
    for (const { gatewayId, claim } of planned) if (isOurs(gatewayId)) void this.#claim(claim);
  }

  async #claim(claim: SlotClaimed): Promise<void> {
    this.#inFlight.set(claim.requestId, claim);
    await this.#options.journal.propose({ $case: 'slotClaimed', value: claim });
    this.#inFlight.delete(claim.requestId);
    this.#planSoon();
  }
}
