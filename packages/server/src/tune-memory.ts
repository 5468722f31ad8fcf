import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { onStreamed } from '@wdgrid/http';

const COLLECT_EVERY_BYTES = 4 * 2 ** 20;

/** For a process that is wdgrid's own. Call it after the start: a changed flag makes Node compile its modules anew. */
export function tuneMemory(): void {
  // Left alone, V8 lets the heap grow to four times what is live before it collects. At less than twice, collecting
  // takes a fifth of the time of a busy gateway.
  setFlagsFromString('--heap-growing-percent=100');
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
