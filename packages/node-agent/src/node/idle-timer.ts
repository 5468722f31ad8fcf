import type { Clock } from './clock.js';

/** Fires once nothing has been going on for a while. Work only notes the time: it sets no timer. */
export class IdleTimer {
  readonly #clock: Clock;
  readonly #limitMs: number;
  readonly #onIdle: () => void;
  #busy = 0;
  #lastActiveAt: number;
  #cancel: () => void;

  constructor(clock: Clock, limitMs: number, onIdle: () => void) {
    this.#clock = clock;
    this.#limitMs = limitMs;
    this.#onIdle = onIdle;
    this.#lastActiveAt = clock.elapsed();
    this.#cancel = clock.after(limitMs, () => this.#check());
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

  #check(): void {
    const idleMs = this.#busy > 0 ? 0 : this.#clock.elapsed() - this.#lastActiveAt;
    if (idleMs >= this.#limitMs) this.#onIdle();
    else this.#cancel = this.#clock.after(this.#limitMs - idleMs, () => this.#check());
  }
}
