import { type Caller, OPERATOR, sees } from '@wdgrid/engine';
import { describeMissingSession } from '@wdgrid/proto';
import { WebDriverError } from '@wdgrid/webdriver';
import type { History } from '../history.js';
import { findFailures } from '../questions/filter-timeline.js';
import { findSessions, type SessionMatch } from '../questions/find-session.js';
import { type Story, tellStory } from '../questions/story.js';
import { storyFor } from '../questions/story-for.js';
import { findIndexedSessions } from '../search-index/queries/find-sessions.js';
import { tellIndexedStory } from '../search-index/queries/story.js';
import type { SearchIndex } from '../search-index/search-index.js';
import { judged } from '../search-index/session-rows.js';
import { stateBefore } from '../walk-log.js';

/** Finds and tells single sessions: quickly with an index, and from the log alone without one. */
export class SessionAnswers {
  readonly #caller: Caller;
  readonly #history: History;
  readonly #index: SearchIndex | undefined;
  readonly #signal: AbortSignal | undefined;

  constructor(
    caller: Caller,
    history: History,
    index: SearchIndex | undefined,
    signal: AbortSignal | undefined,
  ) {
    this.#caller = caller;
    this.#history = history;
    this.#index = index;
    this.#signal = signal;
  }

  async matches(query: string): Promise<SessionMatch[]> {
    if (query === '') return [];
    const [caller, history, signal] = [this.#caller, this.#history, this.#signal];
    if (this.#index) return findIndexedSessions(this.#index, caller, query, signal);
    // Most questions give the whole id of a recent session, which the newest snapshot knows or precedes.
    const state = await stateBefore(history, { offset: Number.POSITIVE_INFINITY });
    const known = state.findSession(query) ?? state.sessions.get(query);
    const where = known ? { since: { time: known.requestedAt } } : { from: state.offset };
    const team =
      caller === OPERATOR
        ? undefined
        : { name: caller, owns: (requestId: string) => state.sessions.get(requestId)?.team === caller };
    const recent = await findSessions(history, query, { ...where, team, signal });
    return recent[0]?.rank === 0 ? recent : findSessions(history, query, { team, signal });
  }

  /** An index must be current for this. */
  async failedAmong(matches: readonly SessionMatch[]): Promise<SessionMatch[]> {
    const rows = this.#index?.rows;
    const scanned = rows ? undefined : await findFailures(this.#history, { signal: this.#signal });
    return matches.filter(({ requestId }) => {
      const entry = rows?.ofRequest(requestId)?.entry;
      return entry ? judged(entry).outcome === 'failed' : scanned?.failures.has(requestId);
    });
  }

  async story(query: string): Promise<Story> {
    const match = (await this.matches(query)).at(-1);
    const story =
      match &&
      (await (this.#index
        ? tellIndexedStory(this.#index, match, this.#signal)
        : tellStory(this.#history, match, { signal: this.#signal })));
    if (story && sees(this.#caller, story)) return storyFor(this.#caller, story);
    throw new WebDriverError('invalid session id', describeMissingSession(query));
  }
}
