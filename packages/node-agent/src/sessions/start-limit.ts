/**
 * Gives a start a signal that fires at the limit, and names it, or when `unwanted` does. `AbortSignal.timeout` would keep its
 * timer after the start, and `AbortSignal.any` would keep the whole session until the next full garbage collection.
 */
export async function withStartLimit<T>(
  limitMs: number,
  start: (giveUp: AbortSignal) => Promise<T>,
  unwanted?: AbortSignal,
): Promise<T> {
  unwanted?.throwIfAborted();
  const limit = new AbortController();
  const onLimit = () =>
    limit.abort(new Error(`The browser did not start within the limit of ${limitMs / 1000} s`));
  const onUnwanted = () => limit.abort(unwanted?.reason);
  const timer = setTimeout(onLimit, limitMs).unref();
  unwanted?.addEventListener('abort', onUnwanted);
  try {
    return await start(limit.signal);
  } finally {
    clearTimeout(timer);
    unwanted?.removeEventListener('abort', onUnwanted);
  }
}
