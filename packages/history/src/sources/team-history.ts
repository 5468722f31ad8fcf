import { setImmediate as nextTurn } from 'node:timers/promises';
import {
  decodeSnapshot,
  encodeSnapshot,
  fold,
  foldFor,
  type LogRecord,
  RemovedOffsetError,
  type StoredSnapshot,
  stateFor,
} from '@wdgrid/engine';
import type { History } from '../history.js';
import type { Trace } from '../traces/trace.js';
import { RECORDS_PER_TURN, stateBefore } from '../walk-log.js';

export const snapshotFor = (team: string, stored: StoredSnapshot): StoredSnapshot =>
  encodeSnapshot(stateFor(team, decodeSnapshot(stored)));

/** The records from an offset on, as a team is shown them. `read` gives the stored ones, from the snapshot before. */
export async function* recordsFor(
  team: string,
  history: History,
  from: number,
  read: (from: number) => AsyncIterable<readonly LogRecord[]>,
): AsyncGenerator<LogRecord[]> {
  const state = await stateBefore(history, { offset: from });
  if (state.offset > from) throw new RemovedOffsetError('The log', from, state.offset);
  for await (const records of read(state.offset)) {
    for (let start = 0; start < records.length; start += RECORDS_PER_TURN) {
      const shown: LogRecord[] = [];
      for (const record of records.slice(start, start + RECORDS_PER_TURN)) {
        if (record.offset < from) fold(state, record);
        else shown.push(foldFor(team, state, record));
      }
      if (shown.length > 0) yield shown;
      await nextTurn();
    }
  }
}

/** A gap without a session may concern any. */
export async function* tracesOf(
  sessionIds: readonly string[],
  traces: AsyncIterable<Trace>,
): AsyncGenerator<Trace> {
  const own = new Set(sessionIds);
  for await (const trace of own.size > 0 ? traces : [])
    if (own.has(trace.sessionId) || trace.sessionId === '') yield trace;
}
