import { Contents, type Filter, type HttpHandler, jsonResponse, type Routable, Route } from '@wdgrid/http';
import { START_SESSION_PATH } from '@wdgrid/proto';
import { StartOutcome, StartSession } from '@wdgrid/proto/grpc';
import { MAX_JSON_VALUES, MAX_NEW_SESSION_BYTES, parseBoundedJson } from '@wdgrid/webdriver';
import type { LocalNode } from '../node/local-node.js';

/** What gateways may ask of the node over a link. */
export function linkRoutes(node: LocalNode, filterFor?: (routes: Routable) => Filter): HttpHandler {
  const command =
    ({ id }: { id: string }): HttpHandler =>
    (request) =>
      node.executeWebDriverCommand(id, request);
  const routes = Route.combine(
    Route.any('/session/{id}/{command...}').to(command),
    Route.any('/session/{id}').to(command),
    Route.post(START_SESSION_PATH).to(() => async (request) => {
      // Above the client's limits, since plugins can add to a request, and writing JSON again can lengthen it.
      const body = await Contents.toBytes(request, 2 * MAX_NEW_SESSION_BYTES);
      const order = StartSession.fromJSON(parseBoundedJson(body, 4 * MAX_JSON_VALUES));
      return jsonResponse(StartOutcome.toJSON(await node.newSession(order)));
    }),
  );
  const handler: HttpHandler = (request) => routes.execute(request);
  return filterFor?.(routes)(handler) ?? handler;
}
