import { type Caller, OPERATOR } from '@wdgrid/engine';
import { findSessions, MAX_MATCHES, type SessionMatch } from '../../questions/find-session.js';
import type { SearchIndex } from '../search-index.js';
import { judged, type StoredRow } from '../session-rows.js';

/** The ids that start with the parameter. */
export const startingIds = (parameter: string, seen = 'TRUE') =>
  ['request_id', 'session_id']
    .map(
      (column) =>
        `SELECT id FROM sessions WHERE ${column} >= ${parameter} AND ${column} < ${parameter} || char(1114111) AND ${seen}`,
    )
    .join(' UNION ');

const LATEST = `ORDER BY id DESC LIMIT ${MAX_MATCHES}`;
/** By rank. */
const searchesAmong = (seen: string) => [
  `WHERE (request_id = ?1 OR session_id = ?1) AND ${seen} ${LATEST}`,
  `WHERE id IN (SELECT id FROM sessions WHERE name = ?1 AND name != '' AND ${seen} ${LATEST}) ${LATEST}`,
  `WHERE id IN (${startingIds('?1', seen)} ${LATEST}) ${LATEST}`,
  `WHERE id IN (SELECT id FROM sessions WHERE end_offset IS NULL AND instr(lower_name, ?1) AND ${seen} UNION SELECT * FROM (
     SELECT id FROM sessions INDEXED BY by_end WHERE instr(lower_name, ?1) AND ${seen} ORDER BY end_offset DESC LIMIT ${MAX_MATCHES})) ${LATEST}`,
];

/** As `findSessions`. What the index has yet to read is scanned. */
export async function findIndexedSessions(
  index: SearchIndex,
  caller: Caller,
  query: string,
  signal?: AbortSignal,
): Promise<SessionMatch[]> {
  const { offset: from } = index.progress;
  const owns = (requestId: string) => index.rows.ofRequest(requestId)?.entry.summary.team === caller;
  const team = caller === OPERATOR ? undefined : { name: caller, owns };
  const recent = await findSessions(index.history, query, { from, team, signal });
  for (const [rank, search] of searchesAmong(index.rows.seenBy(caller)).entries()) {
    const rows = index.rows.select(search, rank === 3 ? query.toLowerCase() : query).reverse();
    const matches = [
      ...rows.map((row) => matchOf(row, query, rank)),
      ...recent.filter((each) => each.rank === rank),
    ];
    if (matches.length > 0)
      return [...new Map(matches.map((match) => [match.requestId, match])).values()].slice(-MAX_MATCHES);
  }
  return [];
}

function matchOf({ entry }: StoredRow, query: string, rank: number): SessionMatch {
  const { requestId, sessionId, name, requestedAt: time } = judged(entry);
  const id = sessionId?.startsWith(query) ? sessionId : requestId;
  return { requestId, offset: entry.offsets[0] ?? 0, time, label: rank % 2 ? name : id, rank };
}
