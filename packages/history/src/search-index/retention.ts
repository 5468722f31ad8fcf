import { setImmediate as nextTurn } from 'node:timers/promises';
import type { HistoryExtent } from '../history.js';
import { openErrorIn } from '../sessions/open-errors.js';
import type { Span } from '../traces/trace-parts.js';
import { timeAt } from '../walk-log.js';
import { readIndexedTraces } from './indexed-traces.js';
import { firstReadable, type SearchIndex } from './search-index.js';
import { judged } from './session-rows.js';

const BATCH_ROWS = 1_000;

/** Removes the sessions that the log no longer has. */
export async function followLogRetention(index: SearchIndex, extent: HistoryExtent): Promise<void> {
  const { db } = index;
  const first = firstReadable(extent);
  const oldest = `SELECT id FROM sessions WHERE end_offset < ? LIMIT ${BATCH_ROWS}`;
  if (
    db.all('SELECT 1 FROM checkpoints WHERE offset < ? LIMIT 1', first).length +
      db.all(oldest, first).length ===
    0
  )
    return;
  while (db.all(oldest, first).length > 0) {
    db.transaction(() => {
      db.run(`DELETE FROM trace_spans WHERE session IN (${oldest})`, first);
      db.run(`DELETE FROM sessions WHERE id IN (${oldest})`, first);
    });
    await nextTurn();
  }
  const since = (await timeAt(index.history, first)) ?? 0;
  db.transaction(() => {
    db.run('DELETE FROM checkpoints WHERE offset < ?', first);
    // The last one before it says what the load was then.
    db.run('DELETE FROM load WHERE time < (SELECT max(time) FROM load WHERE time < ?)', since);
    db.run(
      "DELETE FROM builds WHERE NOT EXISTS (SELECT 1 FROM sessions WHERE build = builds.name AND team = builds.team AND build != '')",
    );
    db.run(`DELETE FROM terms WHERE id NOT IN (SELECT team FROM sessions UNION SELECT browser FROM sessions UNION SELECT node FROM sessions
      UNION SELECT ending FROM sessions UNION SELECT signature FROM sessions WHERE counts_as = 'f' AND name != '' AND signature NOT NULL)`);
  });
  index.rows.forgetTerms();
  db.exec('PRAGMA incremental_vacuum');
}

/** Forgets what it had from traces that are gone, so that it says the same as a new index would. */
export async function followTraceRetention(
  index: SearchIndex,
  parts: ReadonlyMap<number, Span>,
): Promise<void> {
  const { db, rows } = index;
  for (const part of Object.keys(index.progress.traces).map(Number)) {
    const start = parts.get(part)?.[0] ?? Number.MAX_SAFE_INTEGER;
    const gone = `SELECT session FROM trace_spans WHERE part = ?1 AND until <= ?2 LIMIT ${BATCH_ROWS}`;
    while (start > 0 && db.all(gone, part, start).length > 0) {
      const affected = rows
        .select(`WHERE id IN (${gone})`, part, start)
        .filter(
          ({ entry }) =>
            entry.verdict?.hasOpenError || entry.verdict?.posted || judged(entry).outcome === 'failed',
        );
      for (const { entry } of affected) {
        const { steps, posted } = await readIndexedTraces(index, entry.summary, { withTail: false });
        entry.verdict = { hasOpenError: openErrorIn(steps) !== undefined, posted };
      }
      index.advance({}, () => {
        for (const row of affected) rows.store(row);
        db.run(`DELETE FROM trace_spans WHERE part = ?1 AND session IN (${gone})`, part, start);
      });
      await nextTurn();
    }
    const { [part]: _gone, ...others } = index.progress.traces;
    if (!parts.has(part)) index.advance({ traces: others });
  }
}
