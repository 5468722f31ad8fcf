import { Event } from '@wdgrid/proto';
import { isJsonObject } from '@wdgrid/webdriver';
import { checkVersion, type LogRecord, type StoredSnapshot } from '../log/event-log.js';
import { type GridSnapshot, GridState } from './grid-state.js';

/**
 * A version covers events, snapshots and the rules that accept events. An event that an older release would fold differently
 * needs a new one. Each has the oldest that can hold it, so that such a release reads all that it can.
 */
const [FIRST_VERSION, TAKE_OVER_VERSION, TEAMS_VERSION] = [1, 3, 4];
const NEWEST_VERSION = TEAMS_VERSION;

function versionOf({ $case, value }: EventBody): number {
  const subject = $case === 'nodeLinked' ? value.node : value;
  if (
    $case === 'teamsChanged' ||
    $case === 'withheld' ||
    (subject && 'team' in subject && subject.team !== undefined)
  )
    return TEAMS_VERSION;
  const takeOver = $case === 'nodeLinked' && value.node?.takeOver;
  if (!takeOver) return FIRST_VERSION;
  return takeOver.withheldSlots?.length ? TEAMS_VERSION : TAKE_OVER_VERSION;
}

/** What comes from outside is held to this, so that no event is too large for a store and blocks the rest. */
export const MAX_EVENT_BYTES = 512 * 1024;

export type EventBody = NonNullable<Event['body']>;

export function encodeEvent(
  stamp: { author: string; sequence: number; time: number },
  body: EventBody,
): string {
  const { author, sequence, time } = stamp;
  const id = `${author}/${sequence}`;
  return JSON.stringify(
    Event.toJSON({ id, time: new Date(time), author, sequence, version: versionOf(body), body }),
  );
}

/** Returns nothing for a record that is not an event, which anyone with access to a store could write. */
export function decodeEvent({ offset, payload }: LogRecord): (Event & { time: Date }) | undefined {
  const event = parseEvent(payload);
  if (!event?.time || Number.isNaN(event.time.getTime())) return undefined;
  checkVersion(`The event at offset ${offset}`, event.version, NEWEST_VERSION);
  return { ...event, time: event.time };
}

function parseEvent(payload: string): Event | undefined {
  try {
    const json: unknown = JSON.parse(payload);
    return isJsonObject(json) ? Event.fromJSON(json) : undefined;
  } catch {
    return undefined;
  }
}

/** Without the sessions that have ended it is far smaller, and still tells all about those that follow. */
export function encodeSnapshot(state: GridState, { withoutEnded = false } = {}): StoredSnapshot {
  const whole = state.toSnapshot();
  const sessions = withoutEnded ? { ...whole.sessions, history: [] } : whole.sessions;
  const version = whole.teams ? TEAMS_VERSION : FIRST_VERSION;
  return { offset: state.offset, payload: JSON.stringify({ version, ...whole, sessions }) };
}

export function decodeSnapshot({ offset, payload }: StoredSnapshot): GridState {
  const snapshot: GridSnapshot & { version: number } = JSON.parse(payload);
  checkVersion(`The snapshot at offset ${offset}`, snapshot.version, NEWEST_VERSION);
  return GridState.fromSnapshot(snapshot);
}
