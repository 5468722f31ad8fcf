import type { Caller } from '@wdgrid/engine';
import type { Run } from '../../results/run.js';
import { explained } from '../explain.js';
import type { SearchIndex } from '../search-index.js';
import { countedOutcome, judged, type StoredRow } from '../session-rows.js';

const MAX_RUNS = 200;

export function runOf({ entry, explanation }: StoredRow): Run {
  const session = judged(entry);
  const {
    requestId,
    sessionId,
    name,
    build,
    tags,
    browser,
    nodeUri,
    requestedAt,
    startedAt,
    ending,
    result,
  } = session;
  return {
    requestId,
    sessionId,
    name,
    build,
    tags,
    browser,
    variant: entry.variant,
    nodeUri,
    requestedAt,
    startedAt,
    queuedMs: entry.queuedMs,
    ms: startedAt !== null && ending ? Math.max(0, ending.at - startedAt) : 0,
    outcome: countedOutcome(session),
    isReported: result !== null,
    reason: result?.reason ?? '',
    cause: explanation?.cause ?? null,
    screenshot: explanation?.screenshot ?? null,
  };
}

/** The latest runs of a test, last first. */
export async function runsOfTest(index: SearchIndex, caller: Caller, name: string, signal?: AbortSignal) {
  const ofTest = `FROM sessions WHERE name = ?1 AND name != '' AND ${index.rows.seenBy(caller)}`;
  const rows = index.rows.select(
    `WHERE id IN (SELECT id ${ofTest} ORDER BY id DESC LIMIT ${MAX_RUNS}) ORDER BY id DESC`,
    name,
  );
  const total = index.db.all<{ count: number }>(`SELECT count(*) AS count ${ofTest}`, name)[0]?.count ?? 0;
  return { name, total, runs: (await explained(index, rows, signal)).map(runOf) };
}

/** The request of the last earlier run of its team's test that passed, in the same browser if there is one. */
export function lastPassedBefore(index: SearchIndex, requestId: string): string | undefined {
  const row = index.rows.ofRequest(requestId);
  if (!row) return undefined;
  const earlier = index.rows.select(
    `WHERE id IN (SELECT id FROM sessions WHERE name = ?1 AND name != '' AND counts_as = 'p' AND id < ?2
       AND team = (SELECT team FROM sessions WHERE id = ?2)
       ORDER BY requested_at DESC LIMIT ${MAX_RUNS}) ORDER BY id DESC`,
    judged(row.entry).name,
    row.id,
  );
  return (earlier.find(({ entry }) => entry.variant === row.entry.variant) ?? earlier[0])?.entry.summary
    .requestId;
}
