import type { GatewayJoined, MissingDrivers } from '@wdgrid/proto';
import { within } from '@wdgrid/proto';
import type { Capabilities, SlotMatcher } from '@wdgrid/webdriver';
import type { Logger } from 'pino';
import { Journal } from '../journal/journal.js';
import { type EventLog, LogError, type LogRecord } from '../log/event-log.js';
import { lenient } from '../scheduling/policy.js';
import type { Caller } from '../state/caller.js';
import type { GridState } from '../state/grid-state.js';
import type { Step } from '../state/step.js';
import { logActivity } from './activity-log.js';
import { Membership } from './membership.js';
import type { ManagedNode } from './nodes/managed-node.js';
import { NodeLinks } from './nodes/node-links.js';
import { NodeWatchdog } from './nodes/node-watchdog.js';
import { Operations } from './operations.js';
import { AnsweredQuits } from './sessions/answered-quits.js';
import { Scheduler } from './sessions/scheduler.js';
import { SessionLocator } from './sessions/session-locator.js';
import {
  type CreatedSession,
  type RequestExtras,
  type RequestOptions,
  SessionRequests,
} from './sessions/session-requests.js';

import { UnservedWarnings } from './sessions/unserved-warnings.js';

const JOIN_LIMIT_MS = 30_000;
const LEAVE_LIMIT_MS = 5_000;
const SETTLE_LIMIT_MS = 500;
const REMOVAL_LIMIT_MS = 2_000;
/** Past either, a gateway is too far behind to serve. */
const MAX_LAG_EVENTS = 10_000;
const MAX_STALL_MS = 10_000;

export interface EngineOptions extends RequestOptions {
  readonly log: EventLog;
  readonly nodeTimeoutMs: number;
  readonly snapshotEvery: number;
  readonly logger: Logger;
}

/** One gateway's share of the grid: the fold, and the effects that follow from live events. */
export class Engine<Node extends ManagedNode> {
  readonly gatewayId: string;
  readonly state: GridState;
  readonly operations: Operations;
  /** Rejects if the engine cannot go on, because its log is damaged or from a newer release. */
  readonly running: Promise<void>;

  readonly #options: EngineOptions;
  readonly #journal: Journal;
  readonly #links: NodeLinks<Node>;
  readonly #membership: Membership;
  readonly #requests: SessionRequests;
  readonly #locator: SessionLocator<Node>;
  readonly #quits: AnsweredQuits;
  readonly #watchdog: NodeWatchdog;
  readonly #scheduler: Scheduler;
  readonly #warnings: UnservedWarnings;

  /** Catches up with the log and joins the grid. The caller still owns the log. */
  static async start<Node extends ManagedNode>(
    options: EngineOptions,
    self: GatewayJoined,
  ): Promise<Engine<Node>> {
    const journal = await Journal.open({ ...options, author: options.newId() });
    const engine = new Engine<Node>(options, journal, self);
    try {
      const joining = Promise.race([engine.#membership.join(), journal.following]).then(() => true);
      if (await within(options.clock, JOIN_LIMIT_MS, joining)) return engine;
      throw new LogError(`Cannot join the grid: ${journal.whyStalled()}`);
    } catch (error) {
      engine.#halt();
      throw error;
    }
  }

  private constructor(options: EngineOptions, journal: Journal, self: GatewayJoined) {
    this.#options = options;
    this.#journal = journal;
    this.gatewayId = journal.author;
    this.state = journal.state;
    this.running = journal.following;
    this.operations = new Operations(journal, options.clock);

    // Listeners run in this order: a node is told to stop a session before its slot is given away.
    journal.subscribe((step) => logActivity(options.logger, step, journal.state.teams));
    this.#links = new NodeLinks(journal);
    const { clock, log } = options;
    const onRejoin = () => this.#links.announceAll();
    this.#membership = new Membership({ journal, self, presence: log.presence, clock, onRejoin });
    this.#requests = new SessionRequests(journal, this.#links, options);
    this.#locator = new SessionLocator(journal, this.#links, options);
    this.#quits = new AnsweredQuits(journal);
    this.#watchdog = new NodeWatchdog(journal, options.clock, options.nodeTimeoutMs);
    this.#warnings = new UnservedWarnings(journal, this.matches, options);
    this.#scheduler = new Scheduler({
      journal,
      clock,
      policy: options.policy,
      onFailure: (requestId, error) => this.#requests.fail(requestId, error),
      onQueueFull: (requestId, detail) => this.#requests.refuse(requestId, detail),
      isWanted: (requestId) => this.#requests.has(requestId),
      isLinked: (nodeId) => this.#links.get(nodeId) !== undefined,
    });
  }

  /** Why no session can be started just now. Running ones go on. */
  get fault(): string | undefined {
    return this.#journal.fault;
  }

  /** The matcher in use, for explanations. It never throws. */
  get matches(): SlotMatcher {
    return lenient(this.#options.policy);
  }

  /** How many events are stored or proposed, and not yet folded here. */
  async lag(): Promise<number> {
    const { log, clock } = this.#options;
    const end = this.fault
      ? 0
      : await within(
          clock,
          SETTLE_LIMIT_MS,
          log.endOffset().catch(() => 0),
        );
    return Math.max(this.#journal.backlog, (end ?? 0) - this.state.offset);
  }

  /** Whether the log takes this gateway's events, and its fold is close to the log's end. */
  async isKeepingUp(): Promise<boolean> {
    if (this.fault !== undefined || this.#journal.stalledMs > MAX_STALL_MS) return false;
    return (await this.lag()) <= MAX_LAG_EVENTS;
  }

  /** The stored records from an offset on, and then those to come, at the reader's own pace. */
  follow(from: number, signal: AbortSignal): AsyncIterable<readonly LogRecord[]> {
    return this.#options.log.read(from, signal);
  }

  /** Adds a node to the grid, or throws `NodeRejectedError`. Call the result when its link breaks. */
  attach(node: Node, onReplaced?: () => void): () => void {
    return this.#links.attach(node, onReplaced);
  }

  /** As a linked node last said. It is kept out of the state, which releases of one format must fold to the same bytes. */
  missingDriversOf(nodeId: string): MissingDrivers | undefined {
    return this.#links.get(nodeId)?.getStatus().node?.missing;
  }

  newSession(
    alternatives: readonly Capabilities[],
    signal: AbortSignal,
    extras: RequestExtras = {},
  ): Promise<CreatedSession> {
    return this.#requests.request(alternatives, signal, extras);
  }

  /** Fails the requests that are queued here, and all later ones. */
  closeQueue(): void {
    this.#requests.closeQueue();
  }

  linkedNodeOf(sessionId: string): Node | undefined {
    return this.#locator.linkedNodeOf(sessionId);
  }

  requireOwn(caller: Caller, sessionId: string): Promise<void> {
    return this.#locator.requireOwn(caller, sessionId);
  }

  locate(sessionId: string, signal: AbortSignal): Promise<Node> {
    return this.#locator.locate(sessionId, signal);
  }

  /** Hears each event once it is folded. */
  subscribe(listener: (step: Step) => void): () => void {
    return this.#journal.subscribe(listener);
  }

  /** Call it when a client's quit has succeeded. */
  noteQuit(sessionId: string): void {
    this.#quits.add(sessionId);
  }

  /** Waits briefly for the state to show what clients may already know, such as a quit just answered. */
  async settled(): Promise<void> {
    const journal = this.#journal;
    if (this.#quits.count > 0 && !this.fault)
      await within(this.#options.clock, REMOVAL_LIMIT_MS, this.#quits.logged());
    if (this.fault || (journal.backlog === 0 && !journal.isShared)) return;
    const caughtUp = Promise.all([journal.settled(), journal.catchUp().catch(() => {})]);
    await within(this.#options.clock, SETTLE_LIMIT_MS, caughtUp);
  }

  /** Leaves the grid. Running sessions go on under another gateway, or under this one's successor. */
  async close(): Promise<void> {
    this.#requests.close();
    const leaving = this.#membership.leave().then(() => this.#journal.snapshot());
    await within(this.#options.clock, LEAVE_LIMIT_MS, Promise.race([leaving, this.running.catch(() => {})]));
    this.#halt();
  }

  #halt(): void {
    this.#journal.close();
    this.#membership.close();
    this.#scheduler.close();
    this.#watchdog.close();
    this.#warnings.close();
  }
}
