export type Cancel = () => void;

/** Time is passed in, so that tests and simulations can own it. */
export interface Clock {
  /** Milliseconds since the epoch. It may jump: use it to stamp, not to measure. */
  now(): number;
  /** Milliseconds since some moment that is the same for all processes of a machine. It never jumps. */
  elapsed(): number;
  after(delayMs: number, callback: () => void): Cancel;
}

/** Past this, `setTimeout` fires at once. */
const MAX_TIMER_MS = 2 ** 31 - 1;

const PROCESS_START_MS = Number(process.hrtime.bigint()) / 1e6 - performance.now();

export const systemClock: Clock = {
  now: () => Date.now(),
  elapsed: () => PROCESS_START_MS + performance.now(),
  after(delayMs, callback) {
    let timer: NodeJS.Timeout;
    const wait = (remainingMs: number) => {
      const next = remainingMs > MAX_TIMER_MS ? () => wait(remainingMs - MAX_TIMER_MS) : callback;
      timer = setTimeout(next, Math.min(remainingMs, MAX_TIMER_MS));
    };
    wait(delayMs);
    return () => clearTimeout(timer);
  },
};

const AWAKE_TICK_MS = 250;

/** Like `after`, but time in which this process was paused does not count. */
export function afterAwake(clock: Clock, delayMs: number, callback: () => void): Cancel {
  let cancel: Cancel;
  const tick = (remainingMs: number) => {
    const startedAt = clock.elapsed();
    cancel = clock.after(Math.min(remainingMs, AWAKE_TICK_MS), () => {
      const awakeMs = Math.min(clock.elapsed() - startedAt, 2 * AWAKE_TICK_MS);
      if (awakeMs >= remainingMs) callback();
      else tick(remainingMs - awakeMs);
    });
  };
  tick(delayMs);
  return () => cancel();
}

/** Resolves with the promise's value, or with nothing once the time is up. */
export function within<T>(clock: Clock, limitMs: number, promise: Promise<T>): Promise<T | undefined> {
  return new Promise((resolve, reject) => {
    const cancel = clock.after(limitMs, () => resolve(undefined));
    promise.then(resolve, reject).finally(cancel);
  });
}
