import { Contents, type HttpHandler, jsonResponse, Route } from '@wdgrid/http';
import { START_SESSION_PATH } from '@wdgrid/proto';
import { StartOutcome, StartSession } from '@wdgrid/proto/grpc';
import { MAX_NEW_SESSION_BYTES } from '@wdgrid/webdriver';
import type { LocalNode } from '../node/local-node.js';

/** What gateways may ask of the node over a link. */
export function linkRoutes(node: LocalNode): HttpHandler {
  const command =
    ({ id }: { id: string }): HttpHandler =>
    (request) =>
      node.executeWebDriverCommand(id, request);
  const routes = Route.combine(
    Route.any('/session/{id}/{command...}').to(command),
    Route.any('/session/{id}').to(command),
    Route.post(START_SESSION_PATH).to(() => async (request) => {
      // Twice the client's limit, since writing JSON again can lengthen it.
      const order = StartSession.fromJSON(await Contents.fromJson(request, 2 * MAX_NEW_SESSION_BYTES));
      return jsonResponse(StartOutcome.toJSON(await node.newSession(order)));
    }),
  );
  return (request) => routes.execute(request);
}
