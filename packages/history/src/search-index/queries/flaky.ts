import type { Caller } from '@wdgrid/engine';
import type { TimeRange } from '../../questions/activity.js';
import { type FlakyReport, type FlakyTest, type Share, whatFailuresGoWith } from '../../results/flaky.js';
import { explained } from '../explain.js';
import type { SearchIndex } from '../search-index.js';
import { judged } from '../session-rows.js';

const MAX_TESTS = 100;
const MAX_CAUSES = 5;
/** Nodes and browsers are compared over the time in which a test passed this often. */
const MAX_COMPARED_PASSES = 200;
const inRange = (seen: string) => `name != '' AND requested_at BETWEEN ?1 AND ?2 AND ${seen}`;
/** By the id of one of its sessions. */
const ofTest = (seen: string) =>
  `INDEXED BY by_name WHERE name = (SELECT name FROM sessions WHERE id = ?3) AND ${inRange(seen)}`;

interface Counts {
  readonly id: number;
  readonly failed: number;
  readonly passed: number;
}

export async function findFlakyTests(
  index: SearchIndex,
  caller: Caller,
  range: TimeRange,
  signal?: AbortSignal,
): Promise<FlakyReport> {
  const seen = index.rows.seenBy(caller);
  const all = index.db.all<Counts>(
    `SELECT * FROM (SELECT id, failed, (SELECT count(*) FROM sessions WHERE name = tests.name AND counts_as = 'p' AND ${inRange(seen)}) AS passed
       FROM (SELECT name, max(id) AS id, count(*) AS failed FROM sessions INDEXED BY failures
         WHERE counts_as = 'f' AND ${inRange(seen)} GROUP BY name) AS tests LIMIT -1)`,
    range.since,
    range.until,
  );
  const rateOf = ({ failed, passed }: Counts) => failed / (failed + passed);
  const flaky = all
    .filter(({ passed }) => passed > 0)
    .sort((a, b) => rateOf(b) - rateOf(a) || b.failed - a.failed || b.id - a.id);
  const tests: FlakyTest[] = [];
  for (const counts of flaky.slice(0, MAX_TESTS)) {
    const values = [range.since, range.until, counts.id];
    const [last] = index.rows.select('WHERE id = ?', counts.id);
    if (!last) continue;
    const { name, requestId, sessionId, requestedAt } = judged(last.entry);
    const [nodes, browsers] = sharesOf(index, seen, values);
    tests.push({
      name,
      runs: counts.failed + counts.passed,
      failures: counts.failed,
      rate: rateOf(counts),
      lastFailure: { requestId, sessionId, time: requestedAt },
      causes: await causesOf(index, seen, values, signal),
      goesWith: whatFailuresGoWith({ node: nodes, browser: browsers }),
    });
  }
  return { tests, total: flaky.length };
}

/** Its latest runs by node, and by browser. */
function sharesOf(
  { db, rows }: SearchIndex,
  seen: string,
  [first = 0, ...others]: number[],
): [Share[], Share[]] {
  const [{ since } = { since: first }] = db.all<{ since: number }>(
    `SELECT requested_at AS since FROM sessions ${ofTest(seen)} AND counts_as = 'p'
     ORDER BY requested_at DESC LIMIT 1 OFFSET ${MAX_COMPARED_PASSES}`,
    first,
    ...others,
  );
  const sharesBy = (column: string) =>
    db
      .all<{ term: number; runs: number; failures: number }>(
        `SELECT ${column} AS term, count(*) AS runs, sum(counts_as = 'f') AS failures FROM sessions ${ofTest(seen)}
         AND counts_as IN ('p', 'f') AND node NOT IN (SELECT id FROM terms WHERE json = '["",""]') GROUP BY ${column}`,
        since,
        ...others,
      )
      .map(({ term, runs, failures }) => ({ runs, failures, value: () => rows.termOf(term)[0] ?? '' }));
  return [sharesBy('node'), sharesBy('browser')];
}

async function causesOf(
  index: SearchIndex,
  seen: string,
  values: number[],
  signal?: AbortSignal,
): Promise<FlakyTest['causes']> {
  const failures = `FROM sessions ${ofTest(seen)} AND counts_as = 'f'`;
  const groups = index.db.all<{ id: number; count: number }>(
    `SELECT max(id) AS id, count(*) AS count ${failures} GROUP BY coalesce(signature, -id)`,
    ...values,
  );
  const bySignature = new Map<string, FlakyTest['causes'][number]>();
  for (const { id, count } of groups) {
    const [row] = await explained(index, index.rows.select('WHERE id = ?', id), signal);
    const { kind = 'unknown', signature = kind, headline = '' } = row?.explanation?.cause ?? {};
    bySignature.set(signature, {
      kind,
      signature,
      headline,
      count: count + (bySignature.get(signature)?.count ?? 0),
    });
  }
  return [...bySignature.values()].sort((a, b) => b.count - a.count).slice(0, MAX_CAUSES);
}
