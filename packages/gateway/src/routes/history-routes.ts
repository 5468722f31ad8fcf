import { Readable } from 'node:stream';
import { type LogRecord, OPERATOR } from '@wdgrid/engine';
import { recordLine, recordsFor, snapshotFor, TRACE_VERSION, type Trace, tracesOf } from '@wdgrid/history';
import { Contents, HttpResponse, jsonResponse, type Routable, Route } from '@wdgrid/http';
import { messageOf } from '@wdgrid/webdriver';
import type { Gateway } from '../gateway.js';
import { ownSessionIds } from './own-session-ids.js';
import { numberIn } from './query.js';

const MAX_READERS_A_TEAM = 8;

/** The stored history for `wdgrid replay --url`: as it is for the operator, and without the others' sessions for a team. */
export function historyRoutes(gateway: Gateway): Routable {
  const { grid, reader, callerOf } = gateway;
  const { history } = reader;
  const teamReaders = new TeamReaders();
  return Route.combine(
    Route.get('/wdgrid/history').to(
      () => async () => jsonResponse(await reader.read(() => history.extent())),
    ),
    Route.get('/wdgrid/history/snapshot').to(() => async (request) => {
      const caller = callerOf(request);
      const stored = await reader.read(() => history.snapshot(numberIn(request, 'offset') ?? 0));
      const snapshot = stored && caller !== OPERATOR ? snapshotFor(caller, stored) : stored;
      return new HttpResponse(200, {
        headers: { 'Content-Type': 'application/json' },
        content: Contents.utf8String(snapshot?.payload ?? ''),
      });
    }),
    Route.get('/wdgrid/history/records').to(() => (request) => {
      const [from = 0, { signal }] = [numberIn(request, 'from'), request];
      const caller = callerOf(request);
      const read = (offset: number) =>
        request.query.has('follow') ? grid.follow(offset, signal) : history.records(offset, { signal });
      const batches =
        caller === OPERATOR ? read(from) : teamReaders.count(caller, recordsFor(caller, history, from, read));
      return lines(batches, (records: readonly LogRecord[]) => records.map(recordLine).join(''));
    }),
    Route.get('/wdgrid/history/traces').to(() => async (request) => {
      const caller = callerOf(request);
      const query = {
        sessionId: request.query.get('session') ?? undefined,
        since: numberIn(request, 'since'),
        until: numberIn(request, 'until'),
      };
      const stored = history.traces.read(query);
      const shown =
        caller === OPERATOR
          ? stored
          : tracesOf(await ownSessionIds(gateway, caller, query.sessionId, request.signal), stored);
      const traces = upTo(numberIn(request, 'version') ?? TRACE_VERSION, shown);
      return lines(traces, (trace: Trace) => `${JSON.stringify(trace)}\n`);
    }),
  );
}

/** Each of them holds a state of its own. */
class TeamReaders {
  readonly #counts = new Map<string, number>();

  async *count<T>(team: string, items: AsyncIterable<T>): AsyncGenerator<T> {
    const count = this.#counts.get(team) ?? 0;
    if (count >= MAX_READERS_A_TEAM)
      throw new Error(`A team may have ${MAX_READERS_A_TEAM} readers of the event log at once`);
    this.#counts.set(team, count + 1);
    try {
      yield* items;
    } finally {
      this.#counts.set(team, (this.#counts.get(team) ?? 1) - 1);
    }
  }
}

/** A reader stops at a trace of a later version than it knows, so it gets those only if it asks for them. */
async function* upTo(version: number, traces: AsyncIterable<Trace>): AsyncGenerator<Trace> {
  for await (const trace of traces) if (!(trace.version > version)) yield trace;
}

/** A failure midway becomes a last line, since the status has been sent. */
function lines<T>(items: AsyncIterable<T>, encode: (item: T) => string): HttpResponse {
  async function* text() {
    try {
      for await (const item of items) yield Buffer.from(encode(item));
    } catch (error) {
      yield Buffer.from(`${JSON.stringify({ failure: messageOf(error) })}\n`);
    }
  }
  const headers = {
    'Content-Type': 'application/x-ndjson',
    'Cache-Control': 'no-cache',
    'X-Accel-Buffering': 'no',
  };
  return new HttpResponse(200, { headers, content: Readable.from(text(), { objectMode: false }) });
}
