import { once } from 'node:events';
import { Metadata, type ServerWritableStream, status } from '@grpc/grpc-js';
import {
  bodyFor,
  type Caller,
  decodeEvent,
  fold,
  type GridState,
  type LogRecord,
  OPERATOR,
} from '@wdgrid/engine';
import { entryFor, stateBefore, timelineEntry } from '@wdgrid/history';
import {
  HEARTBEATS_HEADER,
  type LogEntry,
  START_OFFSET_HEADER,
  sendHeartbeats,
  type WatchEventsRequest,
  type WatchEventsResponse,
} from '@wdgrid/proto';
import type { Gateway } from '../gateway.js';
import { logEntry } from './messages.js';
import { outOfRange, StatusError } from './statuses.js';

const MAX_WATCHERS = 256;
const MAX_WITH_EFFECTS = 16;
const MAX_OWNED = 100_000;

type Reader = (record: LogRecord) => LogEntry | undefined;
type Call = ServerWritableStream<WatchEventsRequest, WatchEventsResponse>;

/** Each watcher reads the store for itself, so a slow one holds one batch and delays nobody. */
export class EventWatchers {
  readonly #gateway: Gateway;
  readonly #calls = new Set<Call>();

  constructor(gateway: Gateway) {
    this.#gateway = gateway;
  }

  /** Resolves when the signal fires or the log closes. */
  async serve(caller: Caller, call: Call, signal: AbortSignal): Promise<void> {
    const withEffects = [...this.#calls].filter(({ request }) => request.effects).length;
    if (this.#calls.size >= MAX_WATCHERS || (call.request.effects && withEffects >= MAX_WITH_EFFECTS)) {
      throw new StatusError(
        status.RESOURCE_EXHAUSTED,
        `A gateway takes ${MAX_WATCHERS} watchers, of which ${MAX_WITH_EFFECTS} with effects`,
      );
    }
    this.#calls.add(call);
    let stopHeartbeats: (() => void) | undefined;
    try {
      const { from, first, entryOf } = await this.#startOf(call.request, caller);
      const metadata = new Metadata();
      metadata.set(START_OFFSET_HEADER, String(from));
      call.sendMetadata(metadata);
      // Only on request: other callers expect an entry in every response.
      if (call.metadata.get(HEARTBEATS_HEADER).length > 0)
        stopHeartbeats = sendHeartbeats(() => call.writableNeedDrain || call.write({ entry: undefined }));
      for await (const records of this.#gateway.grid.follow(first, signal)) {
        for (const record of records) {
          const entry = entryOf(record);
          if (entry && record.offset >= from && !call.write({ entry })) await once(call, 'drain', { signal });
        }
      }
    } finally {
      stopHeartbeats?.();
      this.#calls.delete(call);
    }
  }

  #startOf(
    { startOffset, effects }: WatchEventsRequest,
    caller: Caller,
  ): Promise<{ from: number; first: number; entryOf: Reader }> {
    const { grid, reader } = this.#gateway;
    return reader.read(async (history) => {
      const from = startOffset ?? grid.state.offset;
      const { start, end } = await history.extent();
      const state = effects || caller !== OPERATOR ? await stateBefore(history, { offset: from }) : undefined;
      const first = Math.max(start, state && state.offset > from ? state.offset : 0);
      if (from < first)
        throw outOfRange(`The log no longer has offset ${from}: it starts at offset ${first}`, first);
      if (from > end) throw outOfRange(`The log has not reached offset ${from}: its next is ${end}`, start);
      return { from, first: state?.offset ?? from, entryOf: readerOf(caller, state, effects) };
    });
  }
}

/** Makes each record, in order, into the caller's entry, if it has one. `state` is the one before the first. */
function readerOf(caller: Caller, state: GridState | undefined, withEffects: boolean): Reader {
  if (state && withEffects)
    return (record) => {
      const entry = timelineEntry(fold(state, record), state);
      const shown =
        caller === OPERATOR
          ? entry
          : entryFor(caller, entry, (id) => state.sessions.get(id)?.team === caller);
      return shown && logEntry(shown);
    };
  if (caller === OPERATOR)
    return (record) => ({ offset: record.offset, event: decodeEvent(record), refusal: '', changes: [] });
  return teamReader(
    caller,
    [...(state?.sessions.history() ?? []), ...(state?.sessions.live() ?? [])].flatMap(
      ({ team, requestId }) => (team === caller ? requestId : []),
    ),
  );
}

/** It keeps the ids of the team's latest requests, and no state. */
function teamReader(team: string, earlier: readonly string[]): Reader {
  const owned = new Set(earlier);
  const oldest = owned.values();
  return (record) => {
    const event = decodeEvent(record);
    const body = bodyFor(team, event?.body, (requestId) => owned.has(requestId));
    if (body?.$case === 'sessionRequested' && owned.add(body.value.requestId).size > MAX_OWNED)
      owned.delete(oldest.next().value ?? '');
    return event && body && { offset: record.offset, event: { ...event, body }, refusal: '', changes: [] };
  };
}
