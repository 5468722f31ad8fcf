import { uniformInt } from 'pure-rand/distribution/uniformInt';
import { xoroshiro128plus } from 'pure-rand/generator/xoroshiro128plus';

const EPOCH = Date.UTC(2030, 0, 1);

/** Seeded time and chance. Nothing in a simulation may use any other. */
export class World {
  now = 0;
  #random;
  #ids = 0;
  /** Latest first. */
  #tasks = [];
  #failure;

  constructor(seed, onNote) {
    this.#random = xoroshiro128plus(seed);
    this.#random.jump();
    this.note = (text) => onNote?.(`${String(this.now).padStart(6)} ${text}`);
  }

  between(min, max) {
    return uniformInt(this.#random, min, max);
  }

  chance(share) {
    return this.between(0, 9_999) < share * 10_000;
  }

  pick(items) {
    return items[this.between(0, Math.max(0, items.length - 1))];
  }

  newId(kind) {
    return `${kind}${++this.#ids}`;
  }

  /** Tasks that are due at one time run in the order in which they were set. */
  after(delayMs, run) {
    const task = { at: this.now + Math.max(0, Math.ceil(delayMs)), run };
    this.#tasks.splice(this.#tasks.findLastIndex(({ at }) => at > task.at) + 1, 0, task);
    return () => {
      task.run = undefined;
    };
  }

  sleep(delayMs) {
    return new Promise((resolve) => this.after(delayMs, resolve));
  }

  /** For checks that run inside the code under test, which might swallow an exception. */
  require(condition, describe) {
    if (!condition) this.#failure ??= new Error(describe());
  }

  watch(promise) {
    promise.catch((error) => {
      this.#failure ??= error;
    });
  }

  async run(durationMs, isDone = () => false) {
    const end = this.now + durationMs;
    for (;;) {
      // Lets every promise that the last task set off run its course.
      await new Promise(setImmediate);
      if (this.#failure) throw this.#failure;
      if (isDone()) return;
      while (this.#tasks.length > 0 && !this.#tasks.at(-1).run) this.#tasks.pop();
      if (!(this.#tasks.at(-1)?.at <= end)) break;
      const task = this.#tasks.pop();
      this.now = task.at;
      task.run();
    }
    this.now = end;
  }
}

/** One run of a program. It has its own skewed clock, and can be paused or killed. */
export class Process {
  isAlive = true;
  /** What fell due during a pause. */
  #held;
  #world;

  constructor(world) {
    this.#world = world;
    this.skewMs = world.between(-60_000, 60_000);
    this.clock = {
      now: () => EPOCH + world.now + this.skewMs,
      elapsed: () => world.now,
      after: (delayMs, run) => this.after(delayMs, run),
    };
  }

  get isRunning() {
    return this.isAlive && !this.#held;
  }

  after(delayMs, run) {
    let isCancelled = false;
    const cancel = this.#world.after(delayMs, () => this.#perform(() => isCancelled || run()));
    return () => {
      isCancelled = true;
      cancel();
    };
  }

  sleep(delayMs) {
    return new Promise((resolve) => this.after(delayMs, resolve));
  }

  pause(durationMs) {
    if (this.#held) return;
    this.#held = [];
    this.#world.after(durationMs, () => this.#resume());
  }

  /** One at a time, so that promises settle between them as they do between real callbacks. */
  #resume() {
    const run = this.#held.shift();
    if (!run) this.#held = undefined;
    else {
      if (this.isAlive) run();
      this.#world.after(0, () => this.#resume());
    }
  }

  #perform(run) {
    if (this.#held) this.#held.push(run);
    else if (this.isAlive) run();
  }
}
