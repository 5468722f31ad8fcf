import type { Caller } from '@wdgrid/engine';
import { parseStored } from '../database.js';
import type { SearchIndex } from '../search-index.js';

/** The ids under which the caller's traces and artifacts are stored, or the one of them that is asked for. */
export function ownSessionIds({ db, rows }: SearchIndex, caller: Caller, only: string | undefined): string[] {
  return db
    .all<{ json: string }>(
      `SELECT json_quote(session_id) AS json FROM sessions WHERE ${only === undefined ? 'session_id IS NOT NULL' : 'session_id = ?'} AND ${rows.seenBy(caller)}`,
      ...(only === undefined ? [] : [only]),
    )
    .map(({ json }) => parseStored<string>(json));
}
