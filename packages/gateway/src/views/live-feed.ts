import { PassThrough, type Readable } from 'node:stream';
import type { Caller } from '@wdgrid/engine';
import type { Grid } from '../grid.js';
import { overviewOf } from './overview.js';

const MIN_PAUSE_MS = 200;
/** Pauses are this many times what an overview took to make, which bounds the console's share of the CPU. */
const PAUSE_FACTOR = 20;
/** Keeps proxies from hanging up, and carries a fault of the log, which is no event. */
const KEEP_ALIVE_MS = 5_000;
const MAX_WATCHERS = 200;

/** Sends the overview to each open console when the grid has changed. One that is slow skips to the newest. */
export class LiveFeed {
  readonly #grid: Grid;
  readonly #watchers = new Map<PassThrough, Caller>();
  #timer: NodeJS.Timeout | undefined;
  #isSoon = false;
  #notBefore = 0;

  constructor(grid: Grid) {
    this.#grid = grid;
    grid.subscribe(() => this.#sendSoon());
  }

  /** Server-sent events. Nothing if too many consoles are open. */
  watch(caller: Caller): Readable | undefined {
    if (this.#watchers.size >= MAX_WATCHERS) return undefined;
    const watcher = new PassThrough().once('close', () => this.#watchers.delete(watcher));
    this.#watchers.set(watcher, caller);
    this.#sendSoon();
    return watcher;
  }

  close(): void {
    clearTimeout(this.#timer);
    for (const watcher of this.#watchers.keys()) watcher.end();
    this.#watchers.clear();
  }

  #sendSoon(): void {
    if (this.#isSoon || this.#watchers.size === 0) return;
    this.#isSoon = true;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#send(), Math.max(0, this.#notBefore - performance.now()));
  }

  #send(): void {
    this.#isSoon = false;
    const { state, fault } = this.#grid;
    const startedAt = performance.now();
    const messageFor = (caller: Caller) =>
      Buffer.from(
        `data: ${JSON.stringify({ ...overviewOf(caller, state, Date.now(), this.#grid), fault })}\n\n`,
      );
    const messages = new Map(
      Array.from(new Set(this.#watchers.values()), (caller) => [caller, messageFor(caller)]),
    );
    this.#notBefore = startedAt + Math.max(MIN_PAUSE_MS, PAUSE_FACTOR * (performance.now() - startedAt));
    for (const [watcher, caller] of this.#watchers)
      if (!watcher.writableNeedDrain) watcher.write(messages.get(caller));
    this.#timer = setTimeout(() => this.#sendSoon(), KEEP_ALIVE_MS);
  }
}
