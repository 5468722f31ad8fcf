import { type handleUnaryCall, type ServerUnaryCall, type ServerWritableStream, status } from '@grpc/grpc-js';
import { holdsSlot, summarise } from '@wdgrid/engine';
import { Contents, HttpRequest } from '@wdgrid/http';
import {
  asBuffer,
  type ExecuteCommandRequest,
  type ExecuteCommandResponse,
  type GridServiceServer,
} from '@wdgrid/proto';
import {
  checkCommandPath,
  invalidArgument,
  isJsonObject,
  parseNewSession,
  quoted,
  textOf,
  WebDriverError,
} from '@wdgrid/webdriver';
import type { Gateway } from '../gateway.js';
import type { Publish } from '../sessions/publish.js';
import { listSessions } from '../views/list-sessions.js';
import { readiness } from '../views/readiness.js';
import { queued } from '../views/selenium-views.js';
import { logEntry, nodeInfo, sessionInfo, traceEntry } from './messages.js';
import { StatusError, statusOf } from './statuses.js';
import { EventWatchers } from './watch-events.js';

const MAX_REPLY_BYTES = 256 * 2 ** 20;

export interface GridServiceOptions {
  readonly publish: Publish;
  /** Runs work that a stopping gateway waits for. */
  inFlight<T>(work: () => Promise<T>): Promise<T>;
}

/** The API, on the same commands as HTTP. */
export function gridService(gateway: Gateway, { publish, inFlight }: GridServiceOptions): GridServiceServer {
  const { grid, reader, distributor, sessions } = gateway;
  const watchers = new EventWatchers(gateway);
  const unary =
    <Request, Response>(
      handle: (request: Request, signal: AbortSignal) => Promise<Response>,
    ): handleUnaryCall<Request, Response> =>
    (call, finish) =>
      inFlight(async () => handle(call.request, cancellationOf(call))).then(
        (response) => finish(null, response),
        (error: unknown) => finish(statusOf(error, grid.fault !== undefined)),
      );

  return {
    getStatus: unary(async () => {
      const { nodes } = await distributor.getStatus();
      return {
        ...readiness(grid),
        nodes: nodes.map(nodeInfo),
        queued: queued(grid.state).length,
        offset: grid.state.offset,
      };
    }),

    createSession: unary(async ({ capabilities: alwaysMatch, firstMatch }, signal) => {
      const alternatives = parseNewSession({
        capabilities: { alwaysMatch, firstMatch: firstMatch.length > 0 ? firstMatch : undefined },
      });
      const { sessionId, capabilities } = await sessions.create({ alternatives, signal });
      return {
        sessionId,
        capabilities: publish(new HttpRequest('POST', '/session'), sessionId, capabilities),
      };
    }),

    executeCommand: unary((request, signal) => execute(gateway, request, signal)),

    deleteSession: unary(async ({ sessionId }, signal) => {
      const reply = await execute(
        gateway,
        { sessionId, method: 'DELETE', path: '', body: Buffer.alloc(0) },
        signal,
      );
      if (reply.status >= 400) throw new WebDriverError('unknown error', textOf(errorIn(reply).message));
      return {};
    }),

    getSession: unary(async ({ sessionId }, signal) => {
      await grid.settled();
      const live = grid.state.findSession(sessionId);
      if (holdsSlot(live))
        return { session: sessionInfo(summarise(live)), capabilities: live.capabilities ?? {} };
      const story = await reader.story(sessionId, signal);
      return { session: sessionInfo(story), capabilities: story.granted ?? story.asked[0] };
    }),

    listSessions: unary(
      async (
        { name: text, browser, node, state: ending, history: includesEnded, pageSize, pageToken },
        signal,
      ) => {
        const options = {
          filter: { text, browser, node, ending },
          includesEnded,
          pageSize,
          pageToken,
          signal,
        };
        const page = await reader.read((history) => listSessions(grid, history, options));
        return { sessions: page.sessions.map(sessionInfo), nextPageToken: page.nextPageToken };
      },
    ),

    getTimeline: unary(async ({ sessionId }, signal) => {
      const story = await reader.story(sessionId, signal);
      const { verdict, wait, events, traces } = story;
      return {
        ...{
          session: sessionInfo(story),
          verdict,
          events: events.map(logEntry),
          traces: traces.map(traceEntry),
        },
        waitMs: wait.ms,
        waitReasons: wait.reasons.map(({ text }) => text),
        holderRequestIds: wait.holders.map(({ requestId }) => requestId),
      };
    }),

    drainNode: unary(async ({ nodeId }) => {
      await grid.settled();
      if (await grid.operations.drainNode(nodeId)) return {};
      throw new StatusError(status.NOT_FOUND, `There is no node ${quoted(nodeId)}`);
    }),

    watchEvents(call) {
      const stopping = new StatusError(status.UNAVAILABLE, 'The gateway is shutting down');
      const fail = (error: unknown) =>
        call.cancelled || call.emit('error', statusOf(error, grid.fault !== undefined));
      watchers.serve(call, cancellationOf(call)).then(() => fail(stopping), fail);
    },
  };
}

/** A deadline that passes cancels the call too. */
function cancellationOf<Request, Response>(
  call: ServerUnaryCall<Request, Response> | ServerWritableStream<Request, Response>,
): AbortSignal {
  const cancelled = new AbortController();
  if (call.cancelled) cancelled.abort();
  call.once('cancelled', () => cancelled.abort());
  return cancelled.signal;
}

async function execute(
  { commands }: Gateway,
  { sessionId, method, path, body }: ExecuteCommandRequest,
  signal: AbortSignal,
): Promise<ExecuteCommandResponse> {
  if (sessionId === '') throw invalidArgument('session_id is missing');
  if (!/^(?:GET|POST|DELETE)$/i.test(method))
    throw invalidArgument(`method must be GET, POST or DELETE, not ${quoted(method)}`);
  if (!/^(?:\/[!-~]{0,8000})?$/.test(path))
    throw invalidArgument(`path must start with / and be percent-encoded, unlike ${quoted(path)}`);

  checkCommandPath(path);

  const content = /^POST$/i.test(method) && body.length === 0 ? Contents.asJson({}) : body;
  const headers = { 'Content-Type': 'application/json; charset=utf-8' };
  const reply = await commands.execute(
    sessionId,
    new HttpRequest(method, `/session/${encodeURIComponent(sessionId)}${path}`, { headers, content, signal }),
  );
  const bytes = await Contents.toBytes(reply, MAX_REPLY_BYTES).catch(({ message }: Error) =>
    Promise.reject(new StatusError(status.UNKNOWN, message)),
  );
  const response = {
    status: reply.status,
    body: asBuffer(bytes),
    contentType: reply.getHeader('content-type') ?? '',
  };
  const { error, message } = errorIn(response);
  if (error === 'invalid session id') throw new WebDriverError(error, textOf(message));
  return response;
}

function errorIn({ status: code, body }: ExecuteCommandResponse): Record<string, unknown> {
  try {
    const json: unknown = code >= 400 ? JSON.parse(body.toString()) : undefined;
    return isJsonObject(json) && isJsonObject(json.value) ? json.value : {};
  } catch {
    return {};
  }
}
