import { join } from 'node:path';
import { encodeSnapshot, FileLog, fold } from '@wdgrid/engine';
import { pino } from 'pino';
import { onTestFinished } from 'vitest';

export const KEEP_ALL = { maxAgeMs: Number.POSITIVE_INFINITY, maxBytes: Number.POSITIVE_INFINITY };
export const SILENT = pino({ level: 'silent' });

export async function openLog(dataDir, options = {}) {
  const log = await FileLog.open({
    dir: join(dataDir, 'log'),
    retention: KEEP_ALL,
    logger: SILENT,
    ...options,
  });
  onTestFinished(() => log.close());
  return log;
}

/** Folds the rest of the log into the state, and returns that as a snapshot. */
export async function foldToEnd(log, state) {
  const end = await log.endOffset();
  if (state.offset === end) return encodeSnapshot(state);
  for await (const records of log.read(state.offset, new AbortController().signal)) {
    for (const record of records) fold(state, record);
    if (state.offset >= end) break;
  }
  return encodeSnapshot(state);
}
