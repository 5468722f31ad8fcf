import { type HttpRequest, type HttpResponse, SWITCHING_PROTOCOLS } from '@wdgrid/http';
import {
  type Clock,
  type Ending,
  type EndReason,
  OWN_LEASE_PREFIX,
  type OwnSession,
  type StartFailure,
  type StartOutcome,
} from '@wdgrid/proto';
import { type Capabilities, gridOptions, idleTimeoutMsOf, redactCapabilities } from '@wdgrid/webdriver';
import type {
  ActiveSession,
  SessionFactory,
  SessionListener,
  SessionRequest,
} from '../sessions/session-factory.js';
import type { LifecycleAwareSession } from '../sessions/session-lifecycle.js';
import type { LeaseStore, Saved } from '../take-over/saved.js';
import { LEASE, LeaseSaver, TIMERS } from './lease-saver.js';
import { sendQuit } from './quits.js';
import { SessionTimers, type TimeLimits } from './session-timers.js';
import { launchFailure, stoppedFailure } from './start-failures.js';
import { sendTimed } from './timed-command.js';

/** How long a driver may take over the client's quit before it is stopped regardless. */
const QUIT_LIMIT_MS = 30_000;

export interface LeasedSessionOptions {
  readonly lease: string;
  readonly slot: number;
  readonly factory: SessionFactory;
  readonly stereotype: Capabilities;
  /** Without it, no session outlives the process. */
  readonly store?: LeaseStore | undefined;
  readonly limits: TimeLimits & { readonly maxSessionTimeoutMs?: number };
  /** Resolves when the slot's previous session is gone. */
  readonly slotFree: Promise<unknown>;
  readonly clock: Clock;
  /** Whether commands may be waiting at a gateway, so that the session does not count as idle. */
  isHeldBack(): boolean;
  /** What the node itself saves with each session. */
  saveNode(): Saved;
  onStarted(session: ActiveSession): void;
  /** Not for a refusal of the capabilities, nor for a start that was called off. */
  onLaunchFailed(message: string): void;
  /** Called once, when nothing of the session remains. */
  onGone(ending: Ending, failure: StartFailure | undefined): void;
}

/** The session of one lease, from its start, through its commands, to its one ending. */
export class LeasedSession {
  readonly lease: string;
  readonly slot: number;
  readonly since: number;
  readonly team: string | undefined;
  readonly outcome: Promise<StartOutcome>;
  readonly #options: LeasedSessionOptions;
  /** Kept only if no gateway ordered it, and so none has it. */
  readonly #asked: Capabilities | undefined;
  readonly #unwanted = new AbortController();
  readonly #launch: Promise<ActiveSession>;
  #session: ActiveSession | undefined;
  #failure: StartFailure | undefined;
  #ending: Ending | undefined;
  #gone: Promise<void> | undefined;
  #timers: SessionTimers | undefined;
  #saver: LeaseSaver | undefined;

  /** With what an earlier process has saved in place of a request, it throws if that session's driver is gone. */
  constructor(options: LeasedSessionOptions, origin: SessionRequest | { readonly saved: Saved }) {
    const { lease, slot, factory, clock } = options;
    const listener: SessionListener = {
      onActivity: () => this.#timers?.noteActivity(),
      onChange: () => this.#saver?.saveNow(),
    };
    [this.lease, this.slot, this.#options] = [lease, slot, options];
    if ('saved' in origin) {
      const [saved, timers] = [LEASE.in(origin.saved), TIMERS.in(origin.saved)];
      if (!saved || !timers || !factory.resume) throw new Error('it was not saved whole');
      const count = saved.takeOvers + 1;
      const gapMs = Math.max(0, clock.elapsed() - timers.savedAt);
      [this.#asked, this.since, this.team] = [saved.asked, saved.since, saved.team];
      this.#launch = Promise.resolve(factory.resume({ ...origin, count, gapMs }, listener));
      this.outcome = this.#start(timers, count);
      return;
    }
    const { signal } = this.#unwanted;
    const { maxDuration = Number.POSITIVE_INFINITY } = gridOptions(origin.capabilities);
    const {
      sessionTimeoutMs: usual,
      maxSessionTimeoutMs = 0,
      commandTimeoutMs,
      maxDurationMs,
    } = options.limits;
    const sessionTimeoutMs = Math.min(
      idleTimeoutMsOf(origin.capabilities) ?? usual,
      Math.max(usual, maxSessionTimeoutMs),
    );
    this.#asked = lease.startsWith(OWN_LEASE_PREFIX) ? origin.capabilities : undefined;
    [this.since, this.team] = [clock.now(), origin.team];
    this.#launch = options.slotFree.then(() => {
      signal.throwIfAborted();
      return factory.create({ ...origin, ...listener, signal });
    });
    this.outcome = this.#start(
      { sessionTimeoutMs, commandTimeoutMs, maxDurationMs: Math.min(maxDuration * 1000, maxDurationMs) },
      0,
    );
  }

  get session(): ActiveSession | undefined {
    return this.#session;
  }

  get ending(): Ending | undefined {
    return this.#ending;
  }

  /** Whether it is starting or ending, or has a command in flight. */
  get isBusy(): boolean {
    return this.#ending !== undefined || this.#timers?.isBusy !== false;
  }

  /** What gateways are told of it, if none of them ordered it. */
  asOwnSession(): OwnSession | undefined {
    if (!this.#asked) return undefined;
    const { id: sessionId = '', capabilities = this.#asked } = this.#session ?? {};
    return { lease: this.lease, slot: this.slot, sessionId, capabilities: redactCapabilities(capabilities) };
  }

  /** Resolves when nothing remains. The first reason stands. */
  end(reason: string, detail = ''): Promise<void> {
    this.#gone ??= this.#stopBrowser(this.#markEnding(reason, detail));
    return this.#gone;
  }

  /** Leaves the session to the node's next process, and resolves with whether it could. Otherwise it has ended. */
  async handOver(): Promise<boolean> {
    const [session, saver] = [this.#session, this.#saver];
    if (!session || !saver || this.#ending) {
      const detail = session
        ? 'a session of its kind cannot be taken over'
        : 'its start took longer than hand-over-timeout';
      await this.#endAs('node-restarted', detail);
      return false;
    }
    saver.saveNow();
    saver.stop();
    this.#timers?.cancel();
    this.#gone = session.leave?.() ?? Promise.resolve();
    await this.#gone;
    return true;
  }

  async execute(session: ActiveSession, request: HttpRequest): Promise<HttpResponse> {
    const finish = this.#timers?.beginCommand() ?? (() => {});
    try {
      const response = await sendTimed(session, request, this.#options.clock);
      const { content, status } = response;
      if (content instanceof Uint8Array || status === SWITCHING_PROTOCOLS || content.closed) finish();
      else content.once('close', finish);
      return response;
    } catch (error) {
      finish();
      throw error;
    }
  }

  /** Whatever the driver makes of the quit, the session has ended when this resolves. Its slot is free once it is gone. */
  async quit(session: LifecycleAwareSession, request: HttpRequest): Promise<HttpResponse> {
    // Marked first: the browser's exit is about to look like a crash.
    this.#markEnding('client-quit', '');
    const cancelLimit = this.#options.clock.after(QUIT_LIMIT_MS, () => this.#endAs('client-quit'));
    const reply = await sendQuit(session, request, this.#options.clock);
    cancelLimit();
    const gone = this.#endAs('client-quit');
    await (session.handedOver?.() ?? gone);
    return reply;
  }

  async #start(limits: TimeLimits, takeOvers: number): Promise<StartOutcome> {
    try {
      const session = await this.#launch;
      this.#unwanted.signal.throwIfAborted();
      this.#session = session;
      const { slot, since, team } = this;
      const saved = {
        slot,
        since,
        team,
        takeOvers,
        stereotype: this.#options.stereotype,
        asked: this.#asked,
      };
      const timers = this.#watch(session, limits);
      this.#options.onStarted(session);
      this.#saver = LeaseSaver.start(this.#options, saved, session, timers);
      return {
        body: { $case: 'started', value: { sessionId: session.id, capabilities: session.capabilities } },
      };
    } catch (error) {
      const failure = this.#ending ? stoppedFailure(this.#ending) : launchFailure(error);
      this.#failure = failure;
      if (!this.#ending && failure.nodeAtFault) this.#options.onLaunchFailed(failure.message);
      await this.#endAs('start-failed', failure.message);
      return { body: { $case: 'failed', value: failure } };
    }
  }

  #watch(session: LifecycleAwareSession, limits: TimeLimits): SessionTimers {
    const { clock, isHeldBack } = this.#options;
    const timers = new SessionTimers(clock, { ...limits, isHeldBack }, (reason, detail) =>
      this.#endAs(reason, detail),
    );
    this.#timers = timers;
    session.attach?.({
      ending: () => this.#ending,
      // Once it has an ending, a quit may be under way, which must not be cut short.
      end: async (reason, detail) => (this.#ending ? this.#gone : this.#endAs(reason, detail)),
      beginSocketCommand: () => timers.beginSocketCommand(),
    });
    void session.crashed.then((cause) => {
      if (!this.#ending) void this.#endAs('driver-crashed', cause);
    });
    return timers;
  }

  #endAs(reason: EndReason, detail = ''): Promise<void> {
    return this.end(reason, detail);
  }

  #markEnding(reason: string, detail: string): Ending {
    this.#ending ??= { reason, detail, at: this.#options.clock.now() };
    this.#timers?.cancel();
    this.#saver?.stop(this.#ending);
    return this.#ending;
  }

  async #stopBrowser(ending: Ending): Promise<void> {
    if (!this.#session) this.#unwanted.abort();
    const session = await this.#launch.catch(() => undefined);
    await session?.stop();
    this.#options.store?.forget(this.lease);
    this.#options.onGone(ending, this.#failure);
  }
}
