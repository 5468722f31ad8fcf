import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Step } from '@wdgrid/engine';
import { decodeEvent, decodeSnapshot, fold, GridState, LogError } from '@wdgrid/engine';
import type { History, Moment, ReadOptions } from './history.js';

/** A gateway that reads its history must go on carrying commands. */
export const RECORDS_PER_TURN = 200;

export const isAfter = (offset: number, time: number | undefined, moment: Moment) =>
  'offset' in moment ? offset > moment.offset : (time ?? 0) > moment.time;

export const isBefore = (offset: number, time: number | undefined, moment: Moment) =>
  'offset' in moment ? offset < moment.offset : (time ?? 0) < moment.time;

/** The latest stored state that is not past the moment, or else the earliest that there is. */
export async function stateBefore(history: History, moment: Moment = { offset: 0 }): Promise<GridState> {
  const { start, snapshots } = await history.extent();
  const usable = await countBefore(history, snapshots, moment);
  const earlier = snapshots.slice(0, usable).reverse();
  for (const offset of start === 0 ? earlier : [...earlier, ...snapshots.slice(usable)]) {
    const snapshot = await history.snapshot(offset);
    if (snapshot) return decodeSnapshot(snapshot);
  }
  if (start === 0) return new GridState();
  throw new LogError(`The log starts at offset ${start}, and has no intact snapshot to read it from`);
}

async function countBefore(history: History, snapshots: readonly number[], moment: Moment): Promise<number> {
  if ('offset' in moment) return snapshots.filter((offset) => offset <= moment.offset).length;
  let [low, high] = [0, snapshots.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    // The event after a snapshot is no older than those in it, and retention keeps it.
    const time = await timeAt(history, snapshots[middle] ?? 0);
    if (time !== undefined && time < moment.time) low = middle + 1;
    else high = middle;
  }
  return low;
}

export async function timeAt(history: History, offset: number): Promise<number | undefined> {
  for await (const [record] of history.records(offset)) return record && decodeEvent(record)?.time.getTime();
  return undefined;
}

export interface WalkOptions extends ReadOptions {
  /** The last to be folded. */
  readonly until?: Moment;
  /** Called after each record. Returning true ends the walk. */
  onStep?(step: Step): unknown;
  /** Awaited now and then, and before any wait for more. */
  onPause?(): Promise<void>;
}

/** Folds the history into the state, through the machines that the live engine uses. */
export async function walk(
  history: History,
  state: GridState,
  { until, onStep, onPause, ...options }: WalkOptions = {},
): Promise<void> {
  for await (const records of history.records(state.offset, options)) {
    for (const [index, record] of records.entries()) {
      if (until && isAfter(record.offset, 'time' in until ? decodeEvent(record)?.time.getTime() : 0, until))
        return;
      const step = fold(state, record);
      if (onStep?.(step) === true || (until && 'offset' in until && record.offset === until.offset)) return;
      if (index % RECORDS_PER_TURN !== RECORDS_PER_TURN - 1 && index < records.length - 1) continue;
      await Promise.all([nextTurn(), onPause?.()]);
      options.signal?.throwIfAborted();
    }
  }
}

/** The grid as it was once that moment had passed, or as it is at the end. */
export async function stateAt(
  history: History,
  moment: Moment = { offset: Number.POSITIVE_INFINITY },
  signal?: AbortSignal,
): Promise<GridState> {
  const state = await stateBefore(history, moment);
  const first = state.offset;
  const isTooEarly =
    'offset' in moment
      ? moment.offset + 1 < first
      : first > 0 && moment.time < ((await timeAt(history, first)) ?? 0);
  if (isTooEarly)
    throw new LogError(`That is before what retention has kept: the log can be read from offset ${first}`);
  await walk(history, state, { until: moment, signal });
  return state;
}
