import type { GatewayJoined } from '@wdgrid/proto';
import type { Journal } from '../journal/journal.js';
import type { Gateway } from '../machines/gateway-machine.js';

/** Keeps the log's list of gateways true: this one is on it, and dead ones are not. */
export class Membership {
  readonly #journal: Journal;
  readonly #self: GatewayJoined;

  constructor(journal: Journal, self: GatewayJoined) {
    this.#journal = journal;
    this.#self = self;
  }

  async join(): Promise<void> {
    const predecessors = [...this.#journal.state.gateways.live()];
    void this.#journal.propose({ $case: 'gatewayJoined', value: this.#self });
    // The log has one writer, so whoever wrote it before is dead.
    for (const gateway of predecessors) this.#remove(gateway);
    await this.#journal.settled();
  }

  async leave(): Promise<void> {
    const self = this.#journal.state.gateways.getLive(this.#journal.author);
    if (self) this.#remove(self);
    await this.#journal.settled();
  }

  #remove({ gatewayId, joinedOffset }: Gateway): void {
    void this.#journal.propose({ $case: 'gatewayLeft', value: { gatewayId, joinedOffset } });
  }
}
