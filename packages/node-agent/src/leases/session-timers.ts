import type { Clock, EndReason } from '@wdgrid/proto';
import { type IdleOptions, IdleTimer } from './idle-timer.js';
import { SocketCommandTimer } from './socket-command-timer.js';

export interface TimeLimits {
  readonly sessionTimeoutMs: number;
  /** The most that one command may take, with its reply. A driver that hangs in one would hang in the next. */
  readonly commandTimeoutMs: number;
  /** The most that a session may last, whatever it asks for. */
  readonly maxDurationMs: number;
}

/** Its times are by `Clock.elapsed`. */
export interface SavedTimers extends TimeLimits {
  readonly startedAt: number;
  readonly activeAt: number;
}

/** Holds a running session to its time limits, and says which one it has reached. */
export class SessionTimers {
  readonly #clock: Clock;
  readonly #limits: Omit<SavedTimers, 'activeAt'>;
  readonly #onHung: () => void;
  readonly #cancelTotalLimit: () => void;
  readonly #idle: IdleTimer;
  readonly #socketCommands: SocketCommandTimer;

  constructor(
    clock: Clock,
    limits: TimeLimits & Partial<SavedTimers> & IdleOptions,
    onLimit: (reason: EndReason, detail: string) => void,
  ) {
    const { sessionTimeoutMs, commandTimeoutMs, maxDurationMs, startedAt = clock.elapsed() } = limits;
    const reached = (reason: EndReason, limitMs: number) => () => onLimit(reason, `${limitMs / 1000} s`);
    this.#clock = clock;
    this.#limits = { sessionTimeoutMs, commandTimeoutMs, maxDurationMs, startedAt };
    this.#onHung = reached('command-timeout', commandTimeoutMs);
    this.#cancelTotalLimit = clock.after(
      Math.max(0, maxDurationMs - (clock.elapsed() - startedAt)),
      reached('max-duration', maxDurationMs),
    );
    this.#idle = new IdleTimer(clock, sessionTimeoutMs, reached('idle-timeout', sessionTimeoutMs), limits);
    this.#socketCommands = new SocketCommandTimer(clock, this.#idle, commandTimeoutMs, this.#onHung);
  }

  /** Whether a command is in flight. */
  get isBusy(): boolean {
    return this.#idle.isBusy;
  }

  save(): SavedTimers {
    return { ...this.#limits, activeAt: this.#idle.activeAt };
  }

  /** Call the result when the reply has been read, or cannot come any more. */
  beginCommand(): () => void {
    this.#idle.beginWork();
    this.#socketCommands.noteCommand();
    const cancelLimit = this.#clock.after(this.#limits.commandTimeoutMs, this.#onHung);
    return () => {
      cancelLimit();
      this.#idle.endWork();
    };
  }

  /** Likewise, for a command on a WebSocket. */
  beginSocketCommand(): () => void {
    return this.#socketCommands.begin();
  }

  /** For work that is not a command. */
  noteActivity(): void {
    this.#idle.touch();
  }

  /** Commands in flight keep their limit. */
  cancel(): void {
    this.#idle.cancel();
    this.#cancelTotalLimit();
  }
}
