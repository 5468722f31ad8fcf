import type { Caller, GridState } from '@wdgrid/engine';
import type { Cause } from '@wdgrid/proto';
import { invalidArgument } from '@wdgrid/webdriver';
import { type JudgedSession, judge } from '../sessions/outcome.js';
import { summarise } from '../sessions/summary.js';
import { passes, type SessionFilter } from './session-filter.js';

const MAX_PAGE_SIZE = 1_000;

type BriefCause = Omit<Cause, 'facts'>;

export interface ListedSession extends JudgedSession {
  /** Null if it did not fail, or the index has yet to work that out. */
  readonly cause: BriefCause | null;
}

/** One event can end several sessions, so a place in the list is an offset and a count within it. */
export interface Cursor {
  readonly offset: number;
  readonly index: number;
}

export interface EndedPage {
  readonly sessions: ListedSession[];
  /** Absent when the log has no more. */
  readonly next?: Cursor | undefined;
}

/** The index, or a scan of the log. They give the same sessions, and take each other's cursors. */
export interface SessionFinder {
  /** Those that had not ended before `offset`, in any order. */
  live(filter: SessionFilter): Promise<{ sessions: ListedSession[]; offset: number }>;
  /** Those that ended before the cursor, last first. */
  ended(filter: SessionFilter, limit: number, before: Cursor): Promise<EndedPage>;
}

export interface ListOptions {
  readonly filter: SessionFilter;
  readonly includesEnded: boolean;
  readonly pageSize: number;
  readonly pageToken: string;
}

export interface SessionList {
  readonly sessions: readonly ListedSession[];
  /** Empty after the last page. A page before that may be short, or even empty. */
  readonly nextPageToken: string;
}

/** Live sessions, newest first, and then those that have ended, last first. */
export async function listSessions(
  caller: Caller,
  finder: SessionFinder,
  options: ListOptions,
): Promise<SessionList> {
  const { includesEnded, pageToken } = options;
  const filter = { ...options.filter, team: caller ?? options.filter.team };
  const pageSize = Math.min(options.pageSize || 100, MAX_PAGE_SIZE);
  const [, kind = 'live', position, rest = ''] = /^(live|ended)\.(\d+)\.(.*)$/s.exec(pageToken) ?? [];
  if (pageToken !== '' && position === undefined)
    throw invalidArgument('The page token is not one that this grid gave');

  const live = kind === 'live' ? await finder.live(filter) : undefined;
  const sessions = askedBefore(live?.sessions ?? [], Number(position ?? Number.POSITIVE_INFINITY), rest);
  const last = sessions[pageSize - 1];
  if (last && (sessions.length > pageSize || includesEnded)) {
    return {
      sessions: sessions.slice(0, pageSize),
      nextPageToken: `live.${last.requestedAt}.${last.requestId}`,
    };
  }
  if (!includesEnded || /^(?:queued|starting|running|stopping)$/.test(filter.ending ?? ''))
    return { sessions, nextPageToken: '' };

  const before = live
    ? { offset: live.offset, index: 0 }
    : { offset: Number(position), index: Number(rest) || 0 };
  const { sessions: ended, next } = await finder.ended(filter, pageSize - sessions.length, before);
  return {
    sessions: [...sessions, ...ended],
    nextPageToken: next ? `ended.${next.offset}.${next.index}` : '',
  };
}

/** From a gateway's state alone, for when its log cannot be read. It knows nothing of results and open errors. */
export function listLiveSessions(
  caller: Caller,
  state: GridState,
  options: Omit<ListOptions, 'includesEnded'>,
): Promise<SessionList> {
  const live = Array.from(state.sessions.live(), (session) => ({
    ...judge(summarise(session)),
    cause: null,
  }));
  const finder: SessionFinder = {
    live: async (filter) => ({
      sessions: live.filter((session) => passes(filter, session)),
      offset: state.offset,
    }),
    ended: async () => ({ sessions: [] }),
  };
  return listSessions(caller, finder, { ...options, includesEnded: false });
}

function askedBefore(sessions: readonly ListedSession[], time: number, id: string): ListedSession[] {
  return sessions
    .filter(({ requestedAt, requestId }) => requestedAt < time || (requestedAt === time && requestId < id))
    .sort((a, b) => b.requestedAt - a.requestedAt || (a.requestId < b.requestId ? 1 : -1));
}
