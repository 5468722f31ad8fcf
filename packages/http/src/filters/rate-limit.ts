import { setTimeout as sleep } from 'node:timers/promises';
import { type ChainableFilter, filter } from '../filter.js';
import { errorResponse } from '../message/shorthands.js';

export interface RateLimitOptions {
  readonly perSecond: number;
  /** How many may go at once after a quiet time. Default: 1. */
  readonly burst?: number;
  /** A request that would wait longer is answered with 429. A server may want 0. Default: 10 s. */
  readonly maxWaitMs?: number;
}

/** Spaces requests out. The limit is shared by all that the returned filter wraps. */
export function rateLimit({ perSecond, burst = 1, maxWaitMs = 10_000 }: RateLimitOptions): ChainableFilter {
  if (!(perSecond > 0) || !(burst >= 1))
    throw new RangeError('A rate limit needs perSecond above 0, and a burst of at least 1');
  const intervalMs = 1_000 / perSecond;
  /** When the allowance will be whole again. */
  let restoredAt = Number.NEGATIVE_INFINITY;

  return filter((next) => async (request) => {
    const now = performance.now();
    const owedMs = Math.max(0, restoredAt - now);
    const waitMs = owedMs - (burst - 1) * intervalMs;
    if (waitMs > maxWaitMs) {
      return errorResponse(429, 'unknown error', `The limit is ${perSecond} requests a second`).setHeader(
        'Retry-After',
        String(Math.ceil(waitMs / 1_000)),
      );
    }
    restoredAt = now + owedMs + intervalMs;
    if (waitMs > 0)
      await sleep(waitMs, undefined, { signal: request.signal }).catch(() => request.signal.throwIfAborted());
    return next(request);
  });
}
