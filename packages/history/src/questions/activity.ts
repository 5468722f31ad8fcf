import { type GridState, holdsSlot, type Step } from '@wdgrid/engine';
import type { History, Moment } from '../history.js';
import { stateBefore, timeAt, walk } from '../walk-log.js';

const BUCKETS = 240;
/** Every request is queued for a moment, which is no peak of the queue. */
const MIN_PEAK_MS = 50;

export interface Load {
  readonly used: number;
  readonly queued: number;
}

export interface Activity {
  /** When the earliest state that can be shown was. */
  readonly earliest: number;
  /** The length of the queue is that of all teams, so a team is not told it. */
  readonly hidesQueue?: true;
  /** The peaks of equal spans of time. */
  readonly samples: readonly (Load & { readonly time: number })[];
}

export interface TimeRange {
  readonly since: number;
  readonly until: number;
}

/** Counts the slots in use and the queue through the steps of a walk. */
export class LoadMeter implements Load {
  used: number;
  queued: number;
  time = 0;

  constructor(state: GridState) {
    const live = [...state.sessions.live()];
    this.used = live.filter(holdsSlot).length;
    this.queued = live.length - this.used;
  }

  /** Returns the length that the queue had before the step, if it had that for more than a moment. */
  note({ event, sessions }: Step): number {
    const time = event?.time?.getTime() ?? this.time;
    const lasting = time - this.time >= MIN_PEAK_MS ? this.queued : 0;
    this.time = time;
    for (const { before, after } of sessions) {
      this.used += Number(holdsSlot(after)) - Number(holdsSlot(before));
      this.queued += Number(after.phase === 'queued') - Number(before?.phase === 'queued');
    }
    return lasting;
  }
}

/** Gathers loads into equal spans, in the order of time. */
export class Samples {
  readonly all: { time: number; used: number; queued: number }[] = [];
  readonly spanMs: number;
  readonly #since: number;

  constructor({ since, until }: TimeRange) {
    this.#since = since;
    this.spanMs = (until - since) / BUCKETS;
  }

  /** Begins the spans up to this time, with the load that held until then. */
  advanceTo(time: number, { used, queued }: Load): void {
    const { all } = this;
    while (all.length < BUCKETS && this.#since + all.length * this.spanMs <= time)
      all.push({ time: Math.round(this.#since + all.length * this.spanMs), used, queued });
  }

  raise({ used = 0, queued = 0 }: Partial<Load>): void {
    const last = this.all.at(-1);
    if (last) Object.assign(last, { used: Math.max(last.used, used), queued: Math.max(last.queued, queued) });
  }
}

/** The part of a range that the log covers. */
export async function coveredRange(history: History, { since, until }: TimeRange) {
  const { start, snapshots } = await history.extent();
  const earliest = (await timeAt(history, start === 0 ? 0 : (snapshots[0] ?? start))) ?? until;
  return { earliest, since: Math.min(Math.max(since, earliest), until - 1), until };
}

export async function readActivity(
  history: History,
  asked: TimeRange,
  {
    signal,
    ...options
  }: { signal?: AbortSignal | undefined; stateBefore?(moment: Moment): Promise<GridState> } = {},
): Promise<Activity> {
  const range = await coveredRange(history, asked);
  const start = { time: range.since };
  const state = await (options.stateBefore?.(start) ?? stateBefore(history, start));
  const [meter, samples] = [new LoadMeter(state), new Samples(range)];
  await walk(history, state, {
    until: { time: range.until },
    signal,
    onStep(step) {
      const before = { used: meter.used, queued: meter.queued };
      samples.raise({ queued: meter.note(step) });
      samples.advanceTo(meter.time, before);
      samples.raise({ used: meter.used });
    },
  });
  samples.advanceTo(range.until, meter);
  return { earliest: range.earliest, samples: samples.all };
}
