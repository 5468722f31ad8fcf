import type { Caller } from '@wdgrid/engine';
import { type BuildReport, reportOn } from '../../results/build-report.js';
import { parseStored } from '../database.js';
import { explained } from '../explain.js';
import type { SearchIndex } from '../search-index.js';
import { runOf } from './runs.js';

const PAGE_SIZE = 25;
export const MAX_BUILD_SESSIONS = 100_000;
/** Several suites may share a grid, so the build before is looked for among this many. */
const MAX_EARLIER_BUILDS = 50;
const ofBuild = ({ rows }: SearchIndex, caller: Caller) =>
  `build = ?1 AND build != '' AND ${rows.seenBy(caller)}`;
const HAS_SESSIONS =
  "EXISTS (SELECT 1 FROM sessions WHERE build = builds.name AND team = builds.team AND build != '')";

/** It counts sessions, so a test that was retried counts once for each attempt. */
interface BuildSummary {
  readonly name: string;
  readonly since: number;
  readonly passed: number;
  readonly failed: number;
  readonly skipped: number;
  readonly running: number;
}

export interface BuildList {
  /** Latest first. */
  readonly builds: readonly BuildSummary[];
  readonly hasMore: boolean;
}

/** To the operator, the builds that several teams have given one name are one. */
function buildsBefore({ db, rows }: SearchIndex, caller: Caller, time: number, limit: number, skip = 0) {
  return db
    .all<{ json: string; since: number }>(
      `SELECT json, min(since) AS since FROM builds WHERE since < ? AND ${rows.seenBy(caller)} AND ${HAS_SESSIONS}
       GROUP BY name ORDER BY since DESC LIMIT ? OFFSET ?`,
      time,
      limit,
      skip,
    )
    .map(({ json, since }) => ({ name: parseStored<string>(json), since }));
}

export function listBuilds(index: SearchIndex, caller: Caller, page: number): BuildList {
  const found = buildsBefore(index, caller, Number.MAX_SAFE_INTEGER, PAGE_SIZE + 1, page * PAGE_SIZE);
  const builds = found.slice(0, PAGE_SIZE).map((build) => {
    const counts = index.db.all<{ letter: string; count: number }>(
      `SELECT counts_as AS letter, count(*) AS count FROM sessions WHERE ${ofBuild(index, caller)} GROUP BY counts_as`,
      build.name,
    );
    const [passed = 0, failed = 0, skipped = 0, running = 0] = [...'pfsr'].map(
      (wanted) => counts.find(({ letter }) => letter === wanted)?.count,
    );
    return { ...build, passed, failed, skipped, running };
  });
  return { builds, hasMore: found.length > PAGE_SIZE };
}

/** Nothing if no session is of that build. */
export async function reportOnBuild(
  index: SearchIndex,
  caller: Caller,
  build: string,
  signal?: AbortSignal,
): Promise<BuildReport | undefined> {
  const rows = index.rows.select(
    `WHERE ${ofBuild(index, caller)} ORDER BY id LIMIT ${MAX_BUILD_SESSIONS + 1}`,
    build,
  );
  const runs = (await explained(index, rows, signal)).map(runOf);
  if (runs.length === 0) return undefined;
  const since = runs.reduce(
    (first, { requestedAt }) => Math.min(first, requestedAt),
    Number.MAX_SAFE_INTEGER,
  );
  const names = new Set(runs.map(({ name }) => name));
  const previous = buildsBefore(index, caller, since, MAX_EARLIER_BUILDS).find(
    ({ name }) => name !== build && sharesTest(index, caller, name, names),
  );
  if (!previous) return reportOn(build, runs, undefined);
  // Only its failures matter, and the runs that may have retried them.
  const failedNames = `SELECT name FROM sessions WHERE ${ofBuild(index, caller)} AND counts_as = 'f' AND name != ''`;
  const earlier = index.rows.select(
    `WHERE ${ofBuild(index, caller)} AND (counts_as = 'f' OR +name IN (${failedNames})) ORDER BY id LIMIT ${MAX_BUILD_SESSIONS}`,
    previous.name,
  );
  return reportOn(build, runs, {
    name: previous.name,
    runs: (await explained(index, earlier, signal)).map(runOf),
  });
}

/** Judged by some of its sessions, since another suite's build would have to be read whole. */
function sharesTest(index: SearchIndex, caller: Caller, build: string, names: ReadonlySet<string>): boolean {
  return index.db
    .all<{ json: string }>(
      `SELECT json_quote(name) AS json FROM sessions WHERE ${ofBuild(index, caller)} LIMIT 200`,
      build,
    )
    .some(({ json }) => names.has(parseStored(json)));
}
