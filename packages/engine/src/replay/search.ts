import type { History } from './history.js';
import { type SessionSummary, summarise } from './summary.js';
import { stateBefore, walk } from './walk.js';

/** After this many records a search returns what it has, and where to go on. */
const MAX_RECORDS_SCANNED = 200_000;

/** Text is looked for anywhere in its field, in any case. */
export interface SessionFilter {
  /** In the name, or at the start of an id. */
  readonly text?: string;
  readonly browser?: string;
  /** In its id or URI. */
  readonly node?: string;
  /** A reason, a phase, or `failed` for any reason but `client-quit`. */
  readonly ending?: string;
}

export function passes({ text, browser, node, ending }: SessionFilter, session: SessionSummary): boolean {
  const has = (part: string | undefined, ...fields: (string | null)[]) =>
    !part || fields.some((field) => field?.toLowerCase().includes(part.toLowerCase()));
  const reason = session.ending?.reason;
  return (
    (has(text, session.name) ||
      [session.sessionId, session.requestId].some((id) => id?.startsWith(text ?? ''))) &&
    has(browser, session.browser) &&
    has(node, session.nodeId, session.nodeUri) &&
    (!ending ||
      ending === reason ||
      ending === session.phase ||
      (ending === 'failed' && !!reason && reason !== 'client-quit'))
  );
}

/** One event can end several sessions, so a place in the list is an offset and a count within it. */
export interface Cursor {
  readonly offset: number;
  readonly index: number;
}

export interface SessionPage {
  readonly sessions: SessionSummary[];
  /** Absent when the log has no more. */
  readonly next?: Cursor;
}

/** The sessions that ended before the cursor, last first. It reads back one snapshot at a time, and so keeps no index. */
export async function searchEnded(
  history: History,
  {
    filter,
    limit,
    before,
    signal,
  }: { filter: SessionFilter; limit: number; before?: Cursor; signal?: AbortSignal },
): Promise<SessionPage> {
  const sessions: SessionSummary[] = [];
  let cursor = before ?? { offset: (await history.index()).end, index: 0 };
  for (let scanned = 0; scanned < MAX_RECORDS_SCANNED; ) {
    const last = cursor.index > 0 ? cursor.offset : cursor.offset - 1;
    const state = await stateBefore(history, { offset: last });
    const first = state.offset;
    if (first > last) return { sessions };

    const room = limit - sessions.length;
    const found: (Cursor & { session: SessionSummary })[] = [];
    const { offset: lastOffset, index: lastIndex } = cursor;
    await walk(history, state, {
      until: { offset: last },
      signal,
      onStep({ offset, sessions: changes }) {
        for (const [index, { before: earlier, after }] of changes.entries()) {
          const session =
            after.phase === 'ended' && (offset < lastOffset || index < lastIndex)
              ? summarise(after, earlier)
              : undefined;
          if (session && passes(filter, session) && found.push({ offset, index, session }) > room)
            found.shift();
        }
      },
    });
    sessions.push(...found.map(({ session }) => session).reverse());
    const [oldest] = found;
    if (oldest && found.length === room)
      return { sessions, next: { offset: oldest.offset, index: oldest.index } };
    scanned += last + 1 - first;
    cursor = { offset: first, index: 0 };
  }
  return { sessions, next: cursor };
}
