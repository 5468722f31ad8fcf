import { status } from '@grpc/grpc-js';
import { type Caller, holdsSlot, sees } from '@wdgrid/engine';
import { listLiveSessions, summarise } from '@wdgrid/history';
import { HttpRequest } from '@wdgrid/http';
import type { GridServiceServer } from '@wdgrid/proto';
import { GridServiceService } from '@wdgrid/proto/grpc';
import { parseNewSession, quoted, textOf, valueIn, WebDriverError } from '@wdgrid/webdriver';
import { TEAM_ATTRIBUTE } from '../callers.js';
import type { Gateway } from '../gateway.js';
import type { Publish } from '../sessions/publish.js';
import { sessionAttributes } from '../telemetry/session-spans.js';
import { nodesSeenBy } from '../views/published-nodes.js';
import { readiness } from '../views/readiness.js';
import { queuedFor } from '../views/team-use.js';
import { callerOfCall } from './check-credentials.js';
import { executeCommand } from './execute-command.js';
import { logEntry, nodeInfo, sessionInfo, traceEntry } from './messages.js';
import { type ReadRequest, readCreateSession } from './read-create-session.js';
import { StatusError, statusOf } from './statuses.js';
import { cancellationOf, unaryHandlers } from './unary.js';
import { EventWatchers } from './watch-events.js';

/** As generated, but with a reader that has limits. */
export const GRID_SERVICE = {
  ...GridServiceService,
  createSession: { ...GridServiceService.createSession, requestDeserialize: readCreateSession },
};

export interface GridServiceOptions {
  readonly publish: Publish;
  /** Runs work that a stopping gateway waits for. */
  inFlight<T>(work: () => Promise<T>): Promise<T>;
}

/** The API, on the same commands as HTTP. */
export function gridService(gateway: Gateway, { publish, inFlight }: GridServiceOptions): GridServiceServer {
  const { grid, reader, sessions } = gateway;
  const watchers = new EventWatchers(gateway);
  const unary = unaryHandlers(gateway, inFlight);
  const requestOf = (caller: Caller) => new HttpRequest('GET', '/').setAttribute(TEAM_ATTRIBUTE, caller);

  return {
    getStatus: unary(async (_request, { caller }) => {
      const nodes = await nodesSeenBy(caller, gateway);
      return {
        ...readiness(grid, caller),
        nodes: nodes.map(nodeInfo),
        queued: queuedFor(caller, grid.state).length,
        offset: grid.state.offset,
      };
    }),

    createSession: unary(
      (
        { capabilities: alwaysMatch, firstMatch, parameters, bytes = 0, refusal }: ReadRequest,
        { caller, signal, span, traceparent },
        call,
      ) =>
        sessions.holding(bytes, async () => {
          if (refusal) throw refusal;
          const asked = parseNewSession({
            ...parameters,
            capabilities: { alwaysMatch, firstMatch: firstMatch.length > 0 ? firstMatch : undefined },
          });
          const arrival = { host: call.getHost(), headerNames: Object.keys(call.metadata.getMap()) };
          const clientIsLocal = sessions.localClients.includes(arrival, asked.alternatives);
          const { sessionId, capabilities } = await sessions.create(
            caller,
            { ...asked, clientIsLocal, traceparent, signal },
            span,
          );
          return {
            sessionId,
            capabilities: publish(requestOf(caller), sessionId, capabilities),
          };
        }),
    ),

    executeCommand: unary((request, call) => executeCommand(gateway, request, call)),

    deleteSession: unary(async ({ sessionId }, call) => {
      const reply = await executeCommand(
        gateway,
        { sessionId, method: 'DELETE', path: '', body: Buffer.alloc(0) },
        call,
      );
      if (reply.status >= 400) throw new WebDriverError('unknown error', textOf(valueIn(reply.body).message));
      return {};
    }),

    getSession: unary(async ({ sessionId }, { caller, signal }) => {
      await grid.settled();
      const live = grid.state.findSession(sessionId);
      const ask = () => reader.of(caller).ask('session', { session: sessionId }, signal);
      if (holdsSlot(live) && sees(caller, live)) {
        const capabilities = publish(requestOf(caller), sessionId, live.capabilities ?? {});
        // A running session is answered also while the log cannot be read.
        const known = grid.fault ? undefined : await ask().catch(() => undefined);
        return { session: sessionInfo(known?.session ?? summarise(live)), capabilities };
      }
      const { session, capabilities } = await ask();
      return { session: sessionInfo(session), capabilities };
    }),

    listSessions: unary(
      async (
        { name: text, browser, node, build, tag, state: ending, history: includesEnded, pageSize, pageToken },
        { caller, signal },
      ) => {
        const filter = { text, browser, node, ending, build, tag };
        const options = { filter, includesEnded, pageSize, pageToken };
        const fromState = () => listLiveSessions(caller, grid.state, options);
        const ask = () => reader.of(caller).ask('sessions', options, signal);
        // Running sessions are listed also while the log cannot be read.
        const page = await (includesEnded ? ask() : grid.fault ? fromState() : ask().catch(fromState));
        return { sessions: page.sessions.map(sessionInfo), nextPageToken: page.nextPageToken };
      },
    ),

    getTimeline: unary(async ({ sessionId }, { caller, signal }) => {
      const story = await reader.of(caller).ask('story', { session: sessionId }, signal);
      const { verdict, wait, events, traces } = story;
      return {
        session: sessionInfo(story),
        verdict,
        events: events.map(logEntry),
        traces: traces.map(traceEntry),
        cause: story.cause ?? undefined,
        pageEvents: [...story.pageEvents],
        waitMs: wait.ms,
        waitReasons: wait.reasons.map(({ text }) => text),
        holderRequestIds: wait.holders.map(({ requestId }) => requestId),
      };
    }),

    reportResult: unary(async ({ sessionId, status, reason }, { caller, signal, span }) => {
      const requestId = await gateway.results.report(caller, sessionId, { status, reason }, signal);
      span?.set(sessionAttributes(grid.state.sessions.get(requestId)));
      return {};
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
      watchers.serve(callerOfCall(call), call, cancellationOf(call)).then(() => fail(stopping), fail);
    },
  };
}
