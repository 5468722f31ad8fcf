import type { GridState, Session } from '@wdgrid/engine';
import { decodeEvent } from '@wdgrid/engine';
import { testInfoOf } from '@wdgrid/webdriver';
import type { History, Moment } from '../history.js';
import { nameOf } from '../sessions/summary.js';
import { isAfter, isBefore, stateBefore } from '../walk-log.js';

export const MAX_MATCHES = 1_000;

export interface SessionMatch {
  readonly requestId: string;
  /** Of an event of the session. */
  readonly offset: number;
  readonly time: number;
  /** The name or id that matched. */
  readonly label: string;
  /** How well: 0 for a whole id, 1 for a whole name, 2 for the start of an id, 3 for part of a name. */
  readonly rank: number;
}

type Place = Omit<SessionMatch, 'label' | 'rank'>;

export interface FindOptions {
  readonly since?: Moment;
  readonly until?: Moment;
  /** The offset at which to begin, if what lies before it is known otherwise. */
  readonly from?: number;
  /** Finds only this team's. `owns` knows those that were asked for before `from`. */
  readonly team?: { readonly name: string; owns(requestId: string): boolean } | undefined;
  readonly signal?: AbortSignal;
}

/**
 * The sessions that fit best, oldest first: by a whole id, a whole name, the start of an id, or part of a name.
 * It folds nothing, and parses only the records that hold the text.
 */
export async function findSessions(
  history: History,
  query: string,
  { since, until, from, team, signal }: FindOptions = {},
): Promise<SessionMatch[]> {
  const ranks = [0, 1, 2, 3].map(() => new Map<string, SessionMatch>());
  const lowerCase = query.toLowerCase();
  const owned = new Set<string>();
  const consider = (match: Place, id: string, name = '') => {
    if (team && !owned.has(match.requestId) && !team.owns(match.requestId)) return;
    const rank = [
      id === query,
      name === query,
      id.startsWith(query),
      name.toLowerCase().includes(lowerCase),
    ].indexOf(true);
    const found = ranks[rank];
    found?.set(match.requestId, { ...match, label: rank % 2 ? name : id, rank });
    if (found && found.size > MAX_MATCHES) found.delete(found.keys().next().value ?? '');
  };

  // Those that were alive where reading starts have their first events behind it.
  const state = from === undefined ? await stateBefore(history, since) : undefined;
  for (const session of state?.sessions.live() ?? [])
    if (team && session.team === team.name) owned.add(session.requestId);
  if (state && !since) for (const session of state.sessions.live()) considerLive(session, state, consider);
  const inJson = new RegExp(
    JSON.stringify(query)
      .slice(1, -1)
      .replaceAll(/[\\^$.*+?()[\]{}|]/g, '\\$&'),
    'iu',
  );
  for await (const records of history.records(from ?? state?.offset ?? 0, { signal })) {
    signal?.throwIfAborted();
    for (const record of records.filter(
      ({ payload }) => inJson.test(payload) || (team && payload.includes(`"team":"${team.name}"`)),
    )) {
      const { body, time: date } = decodeEvent(record) ?? {};
      if (body?.$case === 'sessionRequested' && team && body.value.team === team.name)
        owned.add(body.value.requestId);
      const [{ offset }, time = 0] = [record, date?.getTime()];
      if ((since && isBefore(offset, time, since)) || (until && isAfter(offset, time, until))) continue;
      if (body?.$case === 'sessionStarted')
        consider({ requestId: body.value.requestId, offset, time }, body.value.sessionId);
      if (body?.$case !== 'sessionRequested' && body?.$case !== 'sessionAnnotated') continue;
      const { requestId } = body.value;
      const { name } = body.$case === 'sessionRequested' ? testInfoOf(body.value.alternatives) : body.value;
      consider({ requestId, offset, time }, requestId, name);
    }
    if (ranks[0]?.size) break;
  }
  return [...(ranks.find(({ size }) => size > 0)?.values() ?? [])];
}

function considerLive(
  session: Session,
  { offset }: GridState,
  consider: (match: Place, id: string, name?: string) => void,
): void {
  const { requestId, sessionId, requestedAt: time } = session;
  consider({ requestId, offset, time }, requestId, nameOf(session));
  if (sessionId !== null) consider({ requestId, offset, time }, sessionId);
}

/** A stored state from before the session was asked for, or the earliest that retention has kept. */
export async function stateBeforeSession(
  history: History,
  { requestId, offset }: SessionMatch,
): Promise<GridState> {
  let state = await stateBefore(history, { offset });
  while (state.sessions.get(requestId)) {
    const earlier = await stateBefore(history, { offset: state.offset - 1 });
    if (earlier.offset === state.offset) break;
    state = earlier;
  }
  return state;
}
