import type { HttpRequest, HttpResponse } from '@wdgrid/http';
import type {
  Clock,
  ConfirmSession,
  NodeDescription,
  NodeReport,
  NodeStatus,
  StartedElsewhere,
  StartOutcome,
  StartSession,
  StopSession,
} from '@wdgrid/proto';
import { OWN_LEASE_PREFIX, traceFieldsOf } from '@wdgrid/proto';
import { redactCapabilities } from '@wdgrid/webdriver';
import type { Logger } from 'pino';
import type { EvidenceOutbox, EvidenceSink } from '../evidence/evidence-outbox.js';
import { LeasedSession } from '../leases/leased-session.js';
import { LeasedSessions } from '../leases/leased-sessions.js';
import { type EndedLease, RecentEndings } from '../leases/recent-endings.js';
import type { TimeLimits } from '../leases/session-timers.js';
import { refusal, stoppedFailure } from '../leases/start-failures.js';
import { sessionIdIn } from '../sessions/endpoint-session.js';
import type { SessionRequest, SlotPool } from '../sessions/session-factory.js';
import type { LeaseStore, Saved } from '../take-over/saved.js';
import { CommandDispatcher } from './command-dispatcher.js';
import { Health } from './health.js';
import { NodeReports } from './node-reports.js';
import { Quarantine } from './quarantine.js';
import { NODE, takeOver } from './take-over.js';

const QUIET_POLL_MS = 5;
/** After a take-over, how long the commands that have waited may take to come: at most, and once a gateway is linked. */
const [HELD_BACK_MS, LINKED_HELD_BACK_MS] = [10_000, 1_000];

export interface LocalNodeOptions extends TimeLimits {
  readonly identity: Pick<NodeDescription, 'nodeId' | 'incarnation' | 'uri' | 'version' | 'os' | 'team'>;
  readonly pools: readonly SlotPool[];
  readonly maxSessions: number;
  /** After this many sessions have started, it drains. */
  readonly sessionLimit?: number;
  /** After this many requests in a row have failed to start, it is quarantined. */
  readonly failureThreshold?: number;
  /** Where its pools' sessions post their evidence. */
  readonly evidence?: EvidenceOutbox;
  /** Where its sessions are saved for the next process, and those that the last one has saved there. */
  readonly store?: LeaseStore;
  readonly inherited?: ReadonlyMap<string, Saved>;
  readonly clock: Clock;
  readonly logger: Logger;
}

/** The authority on this machine's slots: whatever gateways order, it never overbooks them. */
export class LocalNode {
  readonly description: NodeDescription;
  /** The pool of each slot. */
  readonly slots: readonly SlotPool[];

  readonly health = new Health(() => this.#reportStatus());
  /** Resolves when it has drained, whoever asked it to. */
  readonly drained: Promise<void>;
  readonly #options: LocalNodeOptions;
  readonly #sessions: LeasedSessions;
  readonly #endings = new RecentEndings();
  readonly #commands: CommandDispatcher;
  readonly #reports: NodeReports;
  readonly #quarantine: Quarantine;
  #startsLeft: number;
  #started = 0;
  #wasToldToDrain = false;
  /** By `Clock.elapsed`. */
  #heldBackUntil = 0;
  #isDraining = false;
  #isHandedOver = false;
  #onDrained: () => void = () => {};

  constructor(options: LocalNodeOptions) {
    const { identity, pools, sessionLimit = 0, failureThreshold: threshold = 0, clock } = options;
    this.#options = options;
    this.slots = pools.flatMap((pool) => Array<SlotPool>(pool.count).fill(pool));
    this.description = {
      ...identity,
      sessionLimit,
      polled: false,
      maxSessions: Math.min(options.maxSessions, this.slots.length),
      sessionTimeoutMs: options.sessionTimeoutMs,
      slotGroups: pools.map(({ stereotype, count }) => ({
        stereotype: redactCapabilities(stereotype),
        count,
      })),
    };
    this.#sessions = new LeasedSessions(this.description.maxSessions);
    this.#commands = new CommandDispatcher(this.description, this.#sessions, this.#endings);
    this.#reports = new NodeReports(clock);
    this.#quarantine = new Quarantine({
      threshold,
      clock,
      onChange: (fault) => this.health.set('starts', fault),
    });
    this.#startsLeft = sessionLimit || Number.POSITIVE_INFINITY;
    this.drained = new Promise<void>((resolve) => {
      this.#onDrained = resolve;
    }).then(() => this.#reports.farewell());
    if (options.inherited?.size) this.#takeOver(options.inherited);
  }

  get sessions(): Pick<LeasedSessions, 'inSlot' | 'ofSession'> {
    return this.#sessions;
  }

  getStatus(): NodeStatus {
    const sessions = this.#sessions.all();
    return {
      node: this.description,
      leases: sessions.map(({ lease }) => lease),
      ownSessions: sessions.flatMap((leased) => leased.asOwnSession() ?? []),
      draining: this.#isDraining,
      ...this.health.status,
    };
  }

  subscribe(listener: (report: NodeReport) => void): () => void {
    this.#heldBackUntil = Math.min(this.#heldBackUntil, this.#options.clock.elapsed() + LINKED_HELD_BACK_MS);
    return this.#reports.subscribe(listener);
  }

  /** Call the result when the gateway can no longer be reached. */
  sendEvidenceTo(sink: EvidenceSink): (() => void) | undefined {
    return this.#options.evidence?.connect(sink);
  }

  /** Why the slot cannot take a session now. */
  whyUnavailable(slot: number): string | undefined {
    if (this.#isHandedOver) return 'The node is being handed over';
    return this.#isDraining ? 'The node is draining' : this.#sessions.whyUnavailable(slot, this.#startsLeft);
  }

  /** Starts one browser at most for a lease, however often it is ordered. */
  async newSession({ lease, slot, capabilities = {}, ...rest }: StartSession): Promise<StartOutcome> {
    const repeated = this.#sessions.ofLease(lease)?.outcome;
    if (repeated) return repeated;
    const ended = this.#endings.ofLease(lease);
    if (ended) return { body: { $case: 'failed', value: ended.failure ?? stoppedFailure(ended.ending) } };

    // What a slot can serve is for the gateway's matcher to say.
    const unavailable = this.slots[slot] ? this.whyUnavailable(slot) : `There is no slot ${slot}`;
    if (unavailable) return this.#refuse(lease, unavailable);
    const { team = rest.team } = this.description;
    if (team !== rest.team && !lease.startsWith(OWN_LEASE_PREFIX))
      return this.#refuse(lease, 'The node is reserved for another team');

    const leased = this.#lease(lease, slot, { capabilities, ...rest });
    // Gateways hear of it before the browser starts.
    if (leased.asOwnSession()) this.#reportStatus();
    return leased.outcome;
  }

  stop({ lease, reason, detail }: StopSession): void {
    const leased = this.#sessions.ofLease(lease);
    if (leased) void leased.end(reason, detail);
    else this.#reports.ended(this.#endings.ofLease(lease) ?? this.#recordAsEnded(lease, reason, detail));
  }

  /** Resolves when nothing of the session remains. */
  async kill(sessionId: string): Promise<void> {
    await this.#sessions.ofSession(sessionId)?.end('killed', 'it was deleted at its node');
  }

  confirm({ lease }: ConfirmSession): void {
    if (!this.#sessions.ofLease(lease))
      this.stop({ lease, reason: 'node-lost', detail: 'the node has no record of it' });
  }

  startedElsewhere({ lease }: StartedElsewhere): void {
    this.#quarantine.onStartedElsewhere(lease);
  }

  /** Never rejects: what goes wrong becomes a W3C error. */
  executeWebDriverCommand(sessionId: string, request: HttpRequest): Promise<HttpResponse> {
    return this.#commands.execute(sessionId, request);
  }

  /** A gateway's order. One also comes when a gateway reads of the node's own drain in the log before the node tells it. */
  drain(): Promise<void> {
    return this.#isDraining ? this.drained : this.drainForGood();
  }

  /** Takes no more sessions, and leaves the grid when the last one has ended. A process that takes over goes on with that. */
  drainForGood(): Promise<void> {
    this.#wasToldToDrain = true;
    return this.drainThisProcess();
  }

  /** Likewise, for a process that is stopping. The next takes sessions again. */
  drainThisProcess(): Promise<void> {
    if (!this.#isDraining) {
      this.#isDraining = true;
      this.#quarantine.close();
      for (const pool of this.#options.pools) pool.drain?.();
      this.#reportStatus();
      if (this.#sessions.isEmpty) this.#onDrained();
    }
    return this.drained;
  }

  endAllSessions(): void {
    for (const leased of this.#sessions.all()) void leased.end('killed', 'its node was stopped');
  }

  /** From now on gateways hold the commands back, so no session counts as idle. */
  beginHandOver(): void {
    this.#heldBackUntil = Number.POSITIVE_INFINITY;
  }

  /** Resolves when no session is starting, ending or in a command, or else when `isLate` says so. */
  async untilQuiet(isLate: () => boolean): Promise<void> {
    while (this.#sessions.all().some(({ isBusy }) => isBusy) && !isLate())
      await new Promise<void>((resolve) => this.#options.clock.after(QUIET_POLL_MS, resolve));
  }

  /** Leaves its sessions to the next process, and starts no more. Resolves with how many it has left. */
  async handOver(): Promise<number> {
    this.#isHandedOver = true;
    this.#quarantine.close();
    const left = await Promise.all(this.#sessions.all().map((leased) => leased.handOver()));
    return left.filter(Boolean).length;
  }

  #takeOver(inherited: ReadonlyMap<string, Saved>): void {
    const { store, clock, logger } = this.#options;
    this.#heldBackUntil = clock.elapsed() + HELD_BACK_MS;
    this.description.takeOver = takeOver(inherited, {
      slots: this.slots,
      maxSessions: this.description.maxSessions,
      clock,
      resume: (lease, slot, saved) => this.#lease(lease, slot, { saved }),
      discard: (lease, ending) => {
        logger.info(
          { lease, reason: ending.reason, detail: ending.detail || undefined },
          'Session not taken over',
        );
        // A command that waited for this process may come before the gateway has recorded the ending.
        this.#endings.add({ lease, ending, sessionId: sessionIdIn(inherited.get(lease) ?? {}) });
        void store?.discard(lease);
      },
    });

    const { length } = this.description.takeOver.kept;
    const saved = length > 0 ? [...inherited.values()].flatMap((each) => NODE.in(each) ?? []) : [];
    // The sessions that are kept count again as they resume.
    this.#started = Math.max(length, ...saved.map(({ started }) => started)) - length;
    if (this.description.sessionLimit > 0) {
      this.#startsLeft = Math.max(length, this.#startsLeft - this.#started);
      this.description.sessionLimit = this.#startsLeft;
    }
    if (saved.some(({ wasToldToDrain }) => wasToldToDrain)) void this.drainForGood();
  }

  #lease(lease: string, slot: number, origin: SessionRequest | { readonly saved: Saved }): LeasedSession {
    const { store, clock, logger } = this.#options;
    const { factory, stereotype } = this.slots[slot] as SlotPool;
    const leased: LeasedSession = new LeasedSession(
      {
        lease,
        slot,
        factory,
        stereotype,
        store,
        clock,
        limits: this.#options,
        isHeldBack: () => clock.elapsed() < this.#heldBackUntil,
        saveNode: () => NODE.of({ started: this.#started, wasToldToDrain: this.#wasToldToDrain }),
        slotFree: this.#sessions.whenFree(slot),
        onStarted: ({ id: sessionId }) => {
          logger.info(
            { lease, sessionId, slot, ...('saved' in origin ? {} : traceFieldsOf(origin.traceparent)) },
            'saved' in origin ? 'Browser taken over' : 'Browser started',
          );
          this.#onStarted(leased, sessionId);
        },
        onLaunchFailed: (message) =>
          this.#quarantine.onFailed(lease, 'saved' in origin ? {} : origin.capabilities, message),
        onGone: (ending, failure) =>
          this.#release(leased, { lease, ending, failure, sessionId: leased.session?.id }),
      },
      origin,
    );
    this.#sessions.add(leased);
    return leased;
  }

  #onStarted(leased: LeasedSession, sessionId: string): void {
    this.#sessions.setSessionId(leased, sessionId);
    if (leased.asOwnSession()) this.#reportStatus();
    this.#quarantine.onStarted();
    this.#started++;
    if (--this.#startsLeft <= 0) void this.drainThisProcess();
  }

  #refuse(lease: string, message: string): StartOutcome {
    this.#recordAsEnded(lease, 'start-failed', message);
    return { body: { $case: 'failed', value: refusal(message) } };
  }

  /** Makes sure that a lease which holds nothing now never will. */
  #recordAsEnded(lease: string, reason: string, detail: string): EndedLease {
    const ended = { lease, ending: { reason, detail, at: this.#options.clock.now() } };
    this.#endings.add(ended);
    return ended;
  }

  #release(leased: LeasedSession, ended: EndedLease): void {
    const { lease, sessionId, ending } = ended;
    this.#sessions.remove(leased);
    this.#endings.add(ended);
    this.#options.logger.info({ lease, sessionId, reason: ending.reason }, 'Slot freed');
    this.#reports.ended(ended);
    if (this.#isDraining && this.#sessions.isEmpty) this.#onDrained();
  }

  #reportStatus(): void {
    this.#reports.status(this.getStatus());
  }
}
