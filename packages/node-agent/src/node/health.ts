/** Why a node cannot start sessions, if it cannot. Each change has a higher revision, so that a late report loses. */
export class Health {
  readonly #onChange: () => void;
  readonly #faults = { pools: '', starts: '' };
  #status = { fault: '', healthRevision: 0 };

  constructor(onChange: () => void) {
    this.#onChange = onChange;
  }

  get status(): { readonly fault: string; readonly healthRevision: number } {
    return this.#status;
  }

  /** Pass no cause when that source has recovered. */
  set(source: 'pools' | 'starts', cause = ''): void {
    this.#faults[source] = cause;
    const fault = this.#faults.pools || this.#faults.starts;
    if (fault === this.#status.fault) return;
    this.#status = { fault, healthRevision: this.#status.healthRevision + 1 };
    this.#onChange();
  }
}
