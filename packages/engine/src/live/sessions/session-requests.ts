import type { Cancel, Clock, EndReason } from '@wdgrid/proto';
import { type Capabilities, messageOf, notCreated, redactText, type WebDriverError } from '@wdgrid/webdriver';
import type { Journal } from '../../journal/journal.js';
import { holdsSlot, type Session } from '../../machines/session-machine.js';
import { explainUnsupported } from '../../scheduling/explain-wait.js';
import { lenient, type SchedulingPolicy } from '../../scheduling/policy.js';
import type { ManagedNode } from '../nodes/managed-node.js';
import type { NodeLinks } from '../nodes/node-links.js';
import { admitRequest } from './admit-request.js';
import { BrowserStart, type StartExtras } from './browser-start.js';
import { endingError, explainMissing, explainTimeout } from './start-errors.js';

export interface RequestOptions {
  readonly sessionRequestTimeoutMs: number;
  readonly rejectUnsupportedCaps: boolean;
  readonly policy?: SchedulingPolicy;
  readonly clock: Clock;
  newId(): string;
}

export interface CreatedSession {
  readonly sessionId: string;
  readonly capabilities: Capabilities;
}

export interface RequestExtras extends StartExtras {
  /** Hears each change of the request while its client waits. */
  readonly onChange?: ((session: Session) => void) | undefined;
}

interface Waiter {
  requestId: string;
  readonly redacted: Capabilities[];
  readonly team: string | undefined;
  readonly start: BrowserStart;
  readonly onChange: ((session: Session) => void) | undefined;
  /** By `Clock.elapsed`. */
  readonly expiresAt: number;

  settle(result: CreatedSession | WebDriverError): void;
}

/** The clients that wait on this gateway. Each gets exactly one outcome. */
export class SessionRequests {
  readonly #journal: Journal;
  readonly #links: NodeLinks<ManagedNode>;
  readonly #options: RequestOptions;
  readonly #waiters = new Map<string, Waiter>();
  #closed = false;

  constructor(journal: Journal, links: NodeLinks<ManagedNode>, options: RequestOptions) {
    this.#journal = journal;
    this.#links = links;
    this.#options = options;
    journal.subscribe(({ event, refusal, sessions }) => {
      if (event?.body?.$case === 'teamsChanged' && !refusal) this.#dropRemovedTeams();
      for (const { after } of sessions) this.#onChange(after);
    });
    // Kafka comes back by itself and is worth the wait. A full disk needs a person, who should hear of it now.
    journal.onStuck((fault) => {
      if (!journal.isShared)
        for (const waiter of this.#waiters.values()) this.#abandon(waiter, 'log-failed', fault);
    });
    // A start that a broken link interrupted is sent again. The node starts one browser at most.
    links.onAttach((nodeId) => {
      for (const session of journal.state.sessionsOn(nodeId)) this.#onChange(session);
    });
  }

  has(requestId: string): boolean {
    return this.#waiters.has(requestId);
  }

  /** Rejects with a `WebDriverError`. Fire `signal` when the client leaves. */
  async request(
    alternatives: readonly Capabilities[],
    signal: AbortSignal,
    { onChange, ...extras }: RequestExtras,
  ): Promise<CreatedSession> {
    if (this.#closed) throw endingError({ reason: 'gateway-lost', detail: '' });
    if (signal.aborted) throw notCreated('The client left');
    const redacted = admitRequest(this.#journal, alternatives);

    const { clock, sessionRequestTimeoutMs } = this.#options;
    return new Promise((resolve, reject) => {
      const onAbort = () => this.#abandon(waiter, 'client-gone', '');
      const cancelTimer: Cancel = clock.after(sessionRequestTimeoutMs, () => {
        this.#abandon(
          waiter,
          'queue-timeout',
          explainTimeout(this.#journal, this.#links, waiter.requestId, lenient(this.#options.policy)),
        );
      });
      const waiter: Waiter = {
        requestId: '',
        redacted,
        team: extras.team,
        onChange,
        start: new BrowserStart(this.#journal, this.#links, alternatives, extras),
        expiresAt: clock.elapsed() + sessionRequestTimeoutMs,
        settle: (result) => {
          this.#waiters.delete(waiter.requestId);
          cancelTimer();
          signal.removeEventListener('abort', onAbort);
          if (result instanceof Error) reject(result);
          else resolve(result);
        },
      };
      signal.addEventListener('abort', onAbort);
      void this.#submit(waiter);
    });
  }

  /** For a request on which the scheduling policy threw. */
  fail(requestId: string, error: unknown): void {
    const waiter = this.#waiters.get(requestId);
    const detail = `The slot matcher or selector failed: ${messageOf(error)}`;
    if (waiter) this.#abandon(waiter, 'killed', detail);
  }

  /** For a request that its team has no room for in the queue. */
  refuse(requestId: string, detail: string): void {
    const waiter = this.#waiters.get(requestId);
    if (waiter)
      this.#abandon(
        waiter,
        'queue-full',
        `${detail}. ${explainTimeout(this.#journal, this.#links, requestId, lenient(this.#options.policy))}`,
      );
  }

  /** Fails the queued requests and all later ones. Starts that are under way may finish. */
  closeQueue(): void {
    this.#closed = true;
    for (const waiter of this.#waiters.values()) {
      if (!holdsSlot(this.#journal.state.sessions.get(waiter.requestId)))
        this.#abandon(waiter, 'gateway-lost', '');
    }
  }

  close(): void {
    this.#closed = true;
    for (const waiter of this.#waiters.values()) this.#abandon(waiter, 'gateway-lost', '');
  }

  async #submit(waiter: Waiter): Promise<void> {
    const requestId = this.#options.newId();
    this.#waiters.delete(waiter.requestId);
    this.#waiters.set(requestId, waiter);
    waiter.requestId = requestId;

    const timeoutMs = Math.round(waiter.expiresAt - this.#options.clock.elapsed());
    const value = { requestId, alternatives: waiter.redacted, timeoutMs, team: waiter.team };
    const { refusal } = await this.#journal.propose({ $case: 'sessionRequested', value });
    // Refused only while the grid thinks this gateway dead, and by now it has asked to join again.
    if (refusal && this.has(requestId)) void this.#submit(waiter);
  }

  /** The client's answer does not wait for the log. Whatever was started for it is stopped. */
  #abandon(waiter: Waiter, reason: EndReason, detail: string): void {
    const value = { requestId: waiter.requestId, reason, detail: redactText(detail) };
    void this.#journal.propose({ $case: 'sessionStopRequested', value });
    waiter.settle(endingError({ reason, detail }));
  }

  #onChange(session: Session): void {
    const waiter = this.#waiters.get(session.requestId);
    if (!waiter) return;
    waiter.onChange?.(session);
    const outcome = waiter.start.answerTo(session);

    if (session.ending?.reason === 'gateway-lost' && !this.#closed) {
      // This gateway was paused, not dead, and its client is still here.
      void this.#submit(waiter);
    } else if (session.ending) {
      waiter.settle(
        endingError(session.ending, session, outcome?.$case === 'failed' ? outcome.value : undefined),
      );
    } else if (session.phase === 'queued') {
      if (this.#closed) this.#abandon(waiter, 'gateway-lost', '');
      else this.#rejectIfUnsupported(waiter, session);
    } else if (session.phase === 'starting' && !outcome) {
      void waiter.start.order(session, () => this.has(session.requestId));
    } else if (session.phase === 'running' && outcome?.$case === 'started') {
      waiter.settle({ sessionId: outcome.value.sessionId, capabilities: outcome.value.capabilities ?? {} });
      waiter.start.tellNodesThatFailed(session);
    }
  }

  /** A removed team has no quota any more, and could not even quit the sessions that it got. */
  #dropRemovedTeams(): void {
    for (const waiter of this.#waiters.values()) {
      if (waiter.team !== undefined && !this.#journal.state.teams.get(waiter.team))
        this.#abandon(waiter, 'killed', `Team ${waiter.team} was removed from the grid`);
    }
  }

  #rejectIfUnsupported(waiter: Waiter, session: Session): void {
    // No node will ever match a request without alternatives, so waiting could not help it.
    if (!this.#options.rejectUnsupportedCaps && session.alternatives.length > 0) return;
    const explanation = explainUnsupported(this.#journal.state, session, lenient(this.#options.policy));
    if (explanation !== undefined)
      this.#abandon(
        waiter,
        'unsupported',
        explanation + explainMissing(this.#journal, this.#links, session.team),
      );
  }
}
