/** Time is passed in, so that tests and simulations can own it. The engine's clock fits this, and a node imports no engine. */
export interface Clock {
  /** Milliseconds since the epoch. It may jump: use it to stamp, not to measure. */
  now(): number;
  /** Milliseconds since some fixed moment. It never jumps. */
  elapsed(): number;
  /** Returns a function that cancels the timer. */
  after(delayMs: number, callback: () => void): () => void;
}
