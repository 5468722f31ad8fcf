import { type Caller, OPERATOR } from '@wdgrid/engine';
import type { Cause } from '@wdgrid/proto';
import type { Cursor } from '../questions/list-sessions.js';
import type { Annotations } from '../sessions/annotations.js';
import { type JudgedSession, judge, type Outcome, type TraceVerdict } from '../sessions/outcome.js';
import type { SessionSummary } from '../sessions/summary.js';
import { type Database, parseStored } from './database.js';

/** What the index knows of a session. */
export interface Entry {
  summary: SessionSummary;
  /** The browser that it asked for. */
  variant: string;
  queuedMs: number;
  /** Of the events that its story shows. */
  offsets: number[];
  end?: Cursor;
  annotations?: Annotations;
  verdict?: TraceVerdict;
}

/** Why it failed, as its story says. */
export interface Explanation {
  readonly cause: Cause | null;
  readonly screenshot: string | null;
}

export interface Row {
  /** Absent until it is stored. */
  id?: number;
  readonly entry: Entry;
}

export interface StoredRow extends Row {
  id: number;
  readonly revision: number;
  readonly explanation: Explanation | undefined;
}

export const judged = ({ summary, annotations, verdict }: Entry): JudgedSession =>
  judge(summary, annotations, verdict);

/** An open error of a running test may be a wait that will yet succeed. */
export const countedOutcome = ({ outcome, result, ending }: JudgedSession): Outcome =>
  result || ending ? outcome : 'running';

const COLUMNS =
  'session_id end_offset end_index name lower_name build tags team browser node ending outcome counts_as entry'.split(
    ' ',
  );
const INSERT = `INSERT INTO sessions (${COLUMNS}, request_id, requested_at, revision) VALUES (${COLUMNS.map(() => '?')}, ?, ?, 0)`;
const UPDATE = `UPDATE sessions SET ${COLUMNS.map((column) => `${column} = ?`)}, revision = revision + 1, explanation = NULL, signature = NULL WHERE id = ?`;
const MAX_KNOWN = 10_000;

/** The table of sessions. */
export class SessionRows {
  readonly #db: Database;
  readonly #terms = new Map<string, number>();

  constructor(db: Database) {
    this.#db = db;
  }

  /** Takes what follows `FROM sessions`. */
  select(clauses: string, ...values: (string | number | null)[]): StoredRow[] {
    return this.#db
      .all<{ id: number; revision: number; entry: string; explanation: string | null }>(
        `SELECT id, revision, entry, explanation FROM sessions ${clauses}`,
        ...values,
      )
      .map(({ id, revision, entry, explanation }) => ({
        id,
        revision,
        entry: parseStored<Entry>(entry),
        explanation: explanation === null ? undefined : parseStored<Explanation>(explanation),
      }));
  }

  /** The condition, for sessions and for builds, that a row exists for the caller. */
  seenBy(caller: Caller): string {
    if (caller === OPERATOR) return 'TRUE';
    const [term] = this.#db.all<{ id: number }>(
      'SELECT id FROM terms WHERE json = ?',
      JSON.stringify([caller]),
    );
    return `team = ${term?.id ?? -1}`;
  }

  ofRequest(requestId: string): StoredRow | undefined {
    return this.select('WHERE request_id = ? ORDER BY id DESC LIMIT 1', requestId)[0];
  }

  /** The latest first. A driver may give an id again once its session has ended. */
  ofSession(sessionId: string): StoredRow[] {
    return this.select('WHERE session_id = ? ORDER BY id DESC LIMIT 2', sessionId);
  }

  /** It forgets why the session failed, since that may have changed. */
  store(row: Row): void {
    const { entry } = row;
    const session = judged(entry);
    const { requestId, sessionId, name, build, tags, requestedAt, nodeId, nodeUri } = session;
    const team = this.#term([session.team ?? '']);
    const values = [
      sessionId,
      entry.end?.offset ?? null,
      entry.end?.index ?? null,
      name,
      name.toLowerCase(),
      build,
      tags.map((tag) => JSON.stringify(tag)).join(),
      team,
      this.#term([session.browser]),
      this.#term([nodeUri ?? '', nodeId ?? '']),
      this.#term([session.ending?.reason ?? '']),
      session.outcome.charAt(0),
      countedOutcome(session).charAt(0),
      JSON.stringify(entry),
    ];
    if (row.id === undefined) row.id = this.#db.run(INSERT, ...values, requestId, requestedAt);
    else this.#db.run(UPDATE, ...values, row.id);
    if (build === '') return;
    this.#db.run(
      'INSERT INTO builds VALUES (?, ?, ?, ?) ON CONFLICT DO UPDATE SET since = excluded.since WHERE excluded.since < since',
      build,
      team,
      JSON.stringify(build),
      requestedAt,
    );
  }

  /** Does nothing if the session has changed since the row was read. */
  explain({ id, revision }: StoredRow, explanation: Explanation): void {
    this.#db.run(
      'UPDATE sessions SET explanation = ?, signature = ? WHERE id = ? AND revision = ?',
      JSON.stringify(explanation),
      this.#term([explanation.cause?.signature ?? '']),
      id,
      revision,
    );
  }

  /** The texts of a term. */
  termOf(id: number): string[] {
    const [term] = this.#db.all<{ json: string }>('SELECT json FROM terms WHERE id = ?', id);
    return term ? parseStored(term.json) : [];
  }

  /** Call it after a rollback, or when terms have been removed. */
  forgetTerms(): void {
    this.#terms.clear();
  }

  #term(texts: readonly string[]): number {
    const json = JSON.stringify(texts);
    if (this.#terms.size >= MAX_KNOWN) this.#terms.clear();
    const id =
      this.#terms.get(json) ??
      this.#db.all<{ id: number }>('SELECT id FROM terms WHERE json = ?', json)[0]?.id ??
      this.#db.run('INSERT INTO terms (json, lower) VALUES (?, ?)', json, texts.join('\n').toLowerCase());
    this.#terms.set(json, id);
    return id;
  }
}
