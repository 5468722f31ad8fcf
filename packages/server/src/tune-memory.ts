import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { onStreamed } from '@wdgrid/http';

const COLLECT_EVERY_BYTES = 4 * 2 ** 20;
const LARGE_HEAP_BYTES = 128 * 2 ** 20;
const CHECK_EVERY_MS = 1_000;

/** For a process that is wdgrid's own. Call it after the start: a changed flag makes Node compile its modules anew. */
export function tuneMemory(): void {
  limitHeapGrowth();
  setFlagsFromString('--expose-gc');

  // V8 lets tens of megabytes of dead chunks pile up, and then collects the whole heap for them. Collecting only the
  // young objects, and sooner, costs far less.
  let collect: ((options: { type: 'minor' }) => void) | undefined;
  let uncollected = 0;
  onStreamed((bytes) => {
    uncollected += bytes;
    if (uncollected < COLLECT_EVERY_BYTES) return;
    uncollected = 0;
    collect ??= runInNewContext('globalThis.gc');
    collect?.({ type: 'minor' });
  });
}

/**
 * Left alone, V8 lets the heap grow to four times what is live before it collects. A small heap may double, or collecting
 * would take a fifth of a busy gateway's time. One that has ever been large grows by less.
 */
function limitHeapGrowth(): void {
  setFlagsFromString('--heap-growing-percent=100');
  const checks = setInterval(() => {
    if (getHeapStatistics().used_heap_size < LARGE_HEAP_BYTES) return;
    setFlagsFromString('--heap-growing-percent=40');
    clearInterval(checks);
  }, CHECK_EVERY_MS).unref();
}
