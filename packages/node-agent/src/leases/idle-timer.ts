import type { Clock } from '@wdgrid/proto';

/** A timer this late means that the process was paused. */
const PAUSE_MS = 1_000;

const HELD_CHECK_MS = 100;

export interface IdleOptions {
  /** That of a session that is taken over. */
  readonly activeAt?: number | undefined;
  /** Whether its client's commands may be waiting at a gateway. */
  isHeldBack?(): boolean;
}

/** Fires once nothing has been going on for a while. Work only notes the time: it sets no timer. */
export class IdleTimer {
  readonly #clock: Clock;
  readonly #limitMs: number;
  readonly #onIdle: () => void;
  readonly #isHeldBack: IdleOptions['isHeldBack'];
  #busy = 0;
  #lastActiveAt: number;
  #cancel: () => void;

  constructor(clock: Clock, limitMs: number, onIdle: () => void, { activeAt, isHeldBack }: IdleOptions = {}) {
    this.#isHeldBack = isHeldBack;
    this.#clock = clock;
    this.#limitMs = limitMs;
    this.#onIdle = onIdle;
    this.#lastActiveAt = activeAt ?? clock.elapsed();
    this.#cancel = this.#checkIn(activeAt === undefined ? limitMs : HELD_CHECK_MS);
  }

  get isBusy(): boolean {
    return this.#busy > 0;
  }

  get activeAt(): number {
    return this.isBusy ? this.#clock.elapsed() : this.#lastActiveAt;
  }

  beginWork(): void {
    this.#busy++;
  }

  endWork(): void {
    this.#busy--;
    this.touch();
  }

  touch(): void {
    this.#lastActiveAt = this.#clock.elapsed();
  }

  cancel(): void {
    this.#cancel();
  }

  #checkIn(delayMs: number): () => void {
    const dueAt = this.#clock.elapsed() + delayMs;
    return this.#clock.after(delayMs, () => {
      const now = this.#clock.elapsed();
      // After a pause, the client's commands may be waiting to be read.
      if (this.#busy > 0 || now - dueAt > PAUSE_MS) this.#lastActiveAt = now;
      const leftMs = this.#lastActiveAt + this.#limitMs - now;
      if (leftMs <= 0 && !this.#isHeldBack?.()) this.#onIdle();
      else this.#cancel = this.#checkIn(leftMs > 0 ? leftMs : HELD_CHECK_MS);
    });
  }
}
