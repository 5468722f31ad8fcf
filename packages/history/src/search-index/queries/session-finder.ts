import type { Cursor, EndedPage, ListedSession, SessionFinder } from '../../questions/list-sessions.js';
import { isOutcomeFilter, passes, type SessionFilter } from '../../questions/session-filter.js';
import type { SearchIndex } from '../search-index.js';
import { judged, type StoredRow } from '../session-rows.js';
import { startingIds } from './find-sessions.js';

/** With more ids than this that start with the text, reading all sessions in their order soon fills a page. */
const MAX_STARTING_IDS = 5_000;

function listed({ entry, explanation }: StoredRow): ListedSession {
  const { facts: _facts, ...cause } = explanation?.cause ?? { facts: [] };
  return { ...judged(entry), cause: 'kind' in cause ? cause : null };
}

export class IndexedSessions implements SessionFinder {
  readonly #index: SearchIndex;

  constructor(index: SearchIndex) {
    this.#index = index;
  }

  async live(filter: SessionFilter): Promise<{ sessions: ListedSession[]; offset: number }> {
    const { offset } = this.#index.progress;
    const sessions = this.#index.rows.select('WHERE end_offset IS NULL').map(listed);
    return { sessions: sessions.filter((session) => passes(filter, session)), offset };
  }

  async ended(filter: SessionFilter, limit: number, before: Cursor): Promise<EndedPage> {
    const values: (string | number)[] = [];
    const given = (value: string | number) => `?${values.push(value)}`;
    const conditions = [
      `(end_offset, end_index) < (${given(before.offset)}, ${given(before.index)})`,
      ...this.#conditions(filter, given),
    ];
    const order = 'ORDER BY end_offset DESC, end_index DESC';
    const source = filter.build ? 'by_build' : 'by_end';
    const ids = `SELECT id FROM sessions INDEXED BY ${source} WHERE ${conditions.join(' AND ')} ${order} LIMIT ${given(limit)}`;
    const rows = this.#index.rows.select(`WHERE id IN (${ids}) ${order}`, ...values);
    return { sessions: rows.map(listed), next: rows.length === limit ? rows.at(-1)?.entry.end : undefined };
  }

  /** Those of `passes`, in SQL. */
  #conditions(
    { text, browser, node, ending, build, tag, team }: SessionFilter,
    given: (value: string) => string,
  ): string[] {
    const inTerms = (column: string, part: string) =>
      `${column} IN (SELECT id FROM terms WHERE instr(lower, ${given(part.toLowerCase())}))`;
    const ofEnding = (wanted: string) =>
      isOutcomeFilter(wanted)
        ? `outcome = ${given(wanted.charAt(0))}`
        : `ending IN (SELECT id FROM terms WHERE json = ${given(JSON.stringify([wanted]))})`;
    return [
      team && this.#index.rows.seenBy(team),
      build && `build = ${given(build)} AND build != ''`,
      ending && ending !== 'ended' && ofEnding(ending),
      browser && inTerms('browser', browser),
      node && inTerms('node', node),
      tag && `instr(',' || tags || ',', ${given(`,${JSON.stringify(tag)},`)})`,
      text && `(instr(lower_name, ${given(text.toLowerCase())})${this.#orId(text, given)})`,
    ].flatMap((condition) => condition || []);
  }

  #orId(text: string, given: (value: string) => string): string {
    const some = `SELECT count(*) AS count FROM (${startingIds('?1').replace('UNION', 'UNION ALL')} LIMIT ${MAX_STARTING_IDS})`;
    const count = this.#index.db.all<{ count: number }>(some, text)[0]?.count ?? 0;
    if (count === 0) return '';
    const start = given(text);
    return count < MAX_STARTING_IDS
      ? ` OR +id IN (${startingIds(start)})`
      : ` OR instr(request_id, ${start}) = 1 OR instr(session_id, ${start}) = 1`;
  }
}
