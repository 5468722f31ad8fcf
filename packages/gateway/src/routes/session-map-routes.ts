import { type GridState, holdsSlot, stereotypeOf } from '@wdgrid/engine';
import { type HttpHandler, HttpResponse, jsonResponse, type Routable, Route } from '@wdgrid/http';
import { describeMissingSession } from '@wdgrid/proto';
import { invalidArgument, isJsonObject, isSessionId, WebDriverError } from '@wdgrid/webdriver';
import type { Grid } from '../node.js';
import { parsePeerUri } from '../remote/http-peer.js';
import { readJson } from './read-json.js';

/** Selenium Grid's session map: where each session's commands go. */
export function sessionMapRoutes(grid: Grid): Routable {
  const { state, operations } = grid;
  const add =
    (id?: string): HttpHandler =>
    async (request) => {
      const body = await readJson(request);
      const { sessionId = id, uri, capabilities }: Record<string, unknown> = isJsonObject(body) ? body : {};
      if (!isSessionId(sessionId) || sessionId !== (id ?? sessionId))
        throw invalidArgument('sessionId must be given, and be the id in the path');
      await operations.route({
        sessionId,
        uri: parsePeerUri(uri),
        capabilities: isJsonObject(capabilities) ? capabilities : {},
      });
      return jsonResponse({ value: true });
    };
  return Route.combine(
    Route.post('/se/grid/session').to(() => add()),
    Route.post('/se/grid/session/{id}').to(({ id }) => add(id)),
    Route.get('/se/grid/session/{id}').to(({ id }) => () => {
      const session = describeSession(state, id);
      return jsonResponse({ ...session, value: session });
    }),
    Route.get('/se/grid/session/{id}/uri').to(
      ({ id }) =>
        () =>
          jsonResponse({ value: describeSession(state, id).uri }),
    ),
    Route.delete('/se/grid/session/{id}').to(({ id }) => async () => {
      const session = state.findSession(id);
      if (state.routes.has(id)) await operations.unroute(id);
      else if (holdsSlot(session)) await operations.kill(session.requestId);
      return new HttpResponse(200);
    }),
  ).with((next) => (request) => grid.settled().then(() => next(request)));
}

function describeSession(state: GridState, sessionId: string) {
  const route = state.routes.get(sessionId);
  if (route) {
    return {
      sessionId,
      uri: route.uri,
      capabilities: route.capabilities,
      stereotype: {},
      start: new Date(route.routedAt).toISOString(),
    };
  }
  const session = state.findSession(sessionId);
  const node = state.nodes.getLive(session?.placement?.nodeId ?? '');
  if (!node || !holdsSlot(session) || session.ending)
    throw new WebDriverError('invalid session id', describeMissingSession(sessionId));
  const start = new Date(session.startedAt ?? 0).toISOString();
  return {
    sessionId,
    uri: node.uri,
    capabilities: session.capabilities,
    stereotype: stereotypeOf(node, session.placement.slot),
    start,
  };
}
