import {
  type Filter,
  type HttpHandler,
  type HttpRequest,
  HttpResponse,
  jsonResponse,
  passOn,
  type Routable,
  Route,
  textResponse,
} from '@wdgrid/http';
import { mapSessionCapabilities } from '@wdgrid/proto';
import { type Capabilities, checkCommandPath, WebDriverError } from '@wdgrid/webdriver';
import type { LocalNode } from '../node/local-node.js';
import { capacityOf, describeSession, hasCapacity, statusOf } from './node-status.js';
import { type Publish, startOwnSession } from './own-session-route.js';

export interface NodeRouteOptions {
  readonly node: LocalNode;
  readonly requireSecret: Filter;
  /** The addresses of a listing have no token and no password. */
  publish(...session: [...Parameters<Publish>, remoteUrl?: undefined, isListing?: boolean]): Capabilities;
  /** Whether some gateway has the node. */
  isRegistered(): boolean;
}

/** What the agent serves on its own port. */
export function nodeRoutes(options: NodeRouteOptions): Routable {
  const { node, publish, isRegistered } = options;
  const statusFor = (request: HttpRequest) =>
    mapSessionCapabilities(statusOf(node), (id, capabilities) =>
      publish(request, id, capabilities, undefined, true),
    );
  const command =
    ({ id }: { id: string }): HttpHandler =>
    (request) => {
      checkCommandPath(request.path);
      return passOn(request, (forwarded) => node.executeWebDriverCommand(id, forwarded));
    };
  return Route.combine(
    Route.any('/session/{id}/{command...}').to(command),
    Route.any('/session/{id}').to(command),
    Route.get('/status').to(() => (request) => {
      const status = statusFor(request);
      const ready = hasCapacity(status);
      const message = ready ? 'Ready' : 'No free slots available';
      return jsonResponse({
        value: {
          ready,
          message,
          registered: isRegistered(),
          node: status,
          capacity: capacityOf(node, status),
        },
      });
    }),
    Route.get('/readyz').to(
      () => () =>
        hasCapacity(statusOf(node))
          ? textResponse('Node has capacity available')
          : textResponse('Node has no capacity available', 503),
    ),
    Route.get('/se/grid/node/status').to(() => (request) => jsonResponse(statusFor(request))),
    managementRoutes(options).with(options.requireSecret),
  );
}

function managementRoutes({ node, publish }: NodeRouteOptions): Routable {
  const sessionOf = (id: string) => {
    const session = describeSession(node, id);
    if (session) return session;
    throw new WebDriverError('invalid session id', `Cannot find session with id: ${id}`);
  };
  return Route.combine(
    Route.post('/se/grid/node/drain').to(() => () => {
      void node.drainForGood();
      return new HttpResponse(200);
    }),
    Route.post('/se/grid/node/session').to(() => startOwnSession(node, publish)),
    Route.get('/se/grid/node/session/{id}').to(({ id }) => (request) => {
      const found = sessionOf(id);
      const session = { ...found, capabilities: publish(request, id, found.capabilities) };
      return jsonResponse({ ...session, value: session });
    }),
    Route.delete('/se/grid/node/session/{id}').to(({ id }) => async () => {
      await node.kill(sessionOf(id).sessionId);
      return new HttpResponse(200);
    }),
    Route.get('/se/grid/node/owner/{id}').to(
      ({ id }) =>
        () =>
          jsonResponse({ value: describeSession(node, id) !== undefined }),
    ),
  );
}
