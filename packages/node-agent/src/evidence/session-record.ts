import { type Artifact, MAX_EVIDENCE_EVENTS, type PageEvent } from '@wdgrid/proto';
import type { Observation } from '../observers/page-observer.js';
import { EventBudget } from './event-budget.js';
import type { EvidenceOutbox } from './evidence-outbox.js';
import { masked } from './mask.js';
import type { TypedTexts } from './typed-texts.js';

const SEND_AFTER_MS = 500;
/** So that a batch of the largest events stays within the size of a message. */
const BATCH_EVENTS = MAX_EVIDENCE_EVENTS / 4;

/** Each process that has the session numbers its events in a range of its own, within 32 bits. */
const [EVENTS_A_PROCESS, RANGES] = [2 ** 22, 2 ** 10];

/** Takes one session's observations, and posts them masked, numbered and within its budget. */
export class SessionRecord {
  readonly #sessionId: string;
  readonly #outbox: EvidenceOutbox;
  readonly #typed: TypedTexts;
  readonly #budget = new EventBudget();
  readonly #undelivered = new Set<Promise<void>>();
  readonly #takeOvers: number;
  #sequence: number;
  #timer: NodeJS.Timeout | undefined;

  constructor(sessionId: string, outbox: EvidenceOutbox, typed: TypedTexts, takeOvers = 0) {
    this.#takeOvers = takeOvers;
    this.#sequence = (takeOvers % RANGES) * EVENTS_A_PROCESS;
    this.#sessionId = sessionId;
    this.#outbox = outbox;
    this.#typed = typed;
  }

  add(observation: Observation): void {
    const now = Date.now();
    const { request } = observation;
    // Each observer counts its requests from 1.
    const renamed = request &&
      this.#takeOvers > 0 && { request: { ...request, id: `${this.#takeOvers}.${request.id}` } };
    this.#budget.add({ time: now, ...bounded(observation), ...renamed }, now);
    this.#timer ??= setTimeout(() => this.#postAll(this.#budget.takeAfforded()), SEND_AFTER_MS).unref();
  }

  /** A look is bounded by its caller, and travels with its files. */
  addLook(look: Observation, artifacts: Artifact[]): void {
    this.#post([look], artifacts);
  }

  /** Posts the events that were over the budget too. */
  flush(): void {
    this.#postAll(this.#budget.takeAll());
  }

  /** Resolves when a gateway has all that was posted, or it was dropped. */
  delivered(): Promise<unknown> {
    return Promise.all(this.#undelivered);
  }

  #postAll(events: Observation[]): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    while (events.length > 0) this.#post(events.splice(0, BATCH_EVENTS), []);
  }

  #post(observations: readonly Observation[], artifacts: Artifact[]): void {
    const events = observations.map(
      (observation) =>
        ({ window: '', ...masked(observation, this.#typed.all), sequence: ++this.#sequence }) as PageEvent,
    );
    const delivery = this.#outbox.post({ sessionId: this.#sessionId, events, artifacts });
    this.#undelivered.add(delivery);
    void delivery.then(() => this.#undelivered.delete(delivery));
  }
}

/** Masking waits until an event is kept, but its memory must be bounded at once. A slice would hold on to the whole. */
function bounded(observation: Observation): Observation {
  const text =
    observation.console?.text ??
    observation.exception?.message ??
    observation.navigation?.url ??
    observation.dialog?.message ??
    observation.download?.url ??
    '';
  return text.length > 4_000 ? structuredClone(masked(observation, [])) : observation;
}
