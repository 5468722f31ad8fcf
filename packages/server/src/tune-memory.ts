// While any V8 flag is changed, all cached code is refused: Node's own, and the bundle's in a new thread such as the
// history worker. So no flag is changed sooner, or for longer, than it is needed.
import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { onStreamed } from '@wdgrid/http';

const COLLECT_EVERY_BYTES = 4 * 2 ** 20;
const CHECK_EVERY_MS = 1_000;
/**
 * Left alone, V8 lets the heap grow to four times what is live before it collects. A small heap may double, or collecting
 * would take a fifth of a busy gateway's time. One that has ever been large grows by less.
 */
const GROWTH = [
  { fromBytes: 40 * 2 ** 20, percent: 100 },
  { fromBytes: 128 * 2 ** 20, percent: 40 },
];

type Collector = (options: { type: 'minor' }) => void;

/** For a process that is wdgrid's own. */
export function tuneMemory(): void {
  limitHeapGrowth();

  // V8 lets tens of megabytes of dead chunks pile up, and then collects the whole heap for them. Collecting only the
  // young objects, and sooner, costs far less.
  let collect: Collector | undefined;
  let uncollected = 0;
  onStreamed((bytes) => {
    uncollected += bytes;
    if (uncollected < COLLECT_EVERY_BYTES) return;
    uncollected = 0;
    collect ??= collector();
    collect({ type: 'minor' });
  });
}

function collector(): Collector {
  setFlagsFromString('--expose-gc');
  const collect: Collector = runInNewContext('gc');
  setFlagsFromString('--no-expose-gc');
  return collect;
}

function limitHeapGrowth(): void {
  const steps = [...GROWTH];
  const checks = setInterval(() => {
    const used = getHeapStatistics().used_heap_size;
    while (steps[0] && used >= steps[0].fromBytes) {
      setFlagsFromString(`--heap-growing-percent=${steps[0].percent}`);
      steps.shift();
    }
    if (steps.length === 0) clearInterval(checks);
  }, CHECK_EVERY_MS).unref();
}
