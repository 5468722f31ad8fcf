import {
  type Filter,
  type HttpRequest,
  HttpResponse,
  jsonResponse,
  type Routable,
  Route,
  textResponse,
} from '@wdgrid/http';
import { operatorOnly } from '../callers.js';
import type { Gateway } from '../gateway.js';
import type { Publish } from '../sessions/publish.js';
import { publishedNodes } from '../views/published-nodes.js';
import { teamUse } from '../views/team-use.js';
import { artifactRoutes } from './artifact-routes.js';
import { type ConsoleOptions, consoleRoutes } from './console-routes.js';
import { demand } from './demand.js';
import { distributorRoutes } from './distributor-routes.js';
import { historyRoutes } from './history-routes.js';
import { newSession } from './new-session.js';
import { resultRoutes } from './result-routes.js';
import { sessionCommand } from './session-command.js';
import { sessionMapRoutes } from './session-map-routes.js';
import { status } from './status.js';
import { videoRoutes } from './video-routes.js';
import { whenSettled } from './when-settled.js';

export interface GatewayRouteOptions {
  /** What Selenium Grid calls this role in its `/readyz` reply. */
  readonly role: 'Router' | 'Standalone';
  readonly requireSecret: Filter;
  readonly publish: Publish;
  /** Absent if there is to be none. */
  readonly console: ConsoleOptions | undefined;
  /** Where the request's client reaches the grid. */
  publicUrl(request: HttpRequest): string;
  isStopping(): boolean;
}

/** What the gateway serves over HTTP, under each of its prefixes. */
export function gatewayRoutes(gateway: Gateway, options: GatewayRouteOptions): Routable {
  const { grid, callerOf } = gateway;
  const { role, publish, publicUrl, isStopping } = options;
  const forManagement: Filter = (next) => operatorOnly(callerOf)(options.requireSecret(next));
  const nodesFor = publishedNodes(gateway, publish);

  return Route.combine(
    Route.any('/session/{id}/{command...}').to(({ id }) => sessionCommand(gateway, id)),
    Route.any('/session/{id}').to(({ id }) => sessionCommand(gateway, id)),
    Route.post('/session').to(() => newSession(gateway, publish)),
    Route.options('/session').to(() => () => new HttpResponse(200)),
    Route.get('/status').to(() => status(gateway, nodesFor)),
    Route.get('/readyz').to(() => async () => {
      const ready = !isStopping() && (await grid.isKeepingUp());
      return textResponse(`${role} is ${ready}`, ready ? 200 : 503);
    }),
    // Loaded at the first query, since most grids never get one.
    Route.post('/graphql').to(
      () => async (request) =>
        (await import('./graphql/answer.js')).answer(request, gateway, publicUrl(request), nodesFor),
    ),
    Route.options('/graphql').to(() => () => new HttpResponse(200)),
    distributorRoutes(gateway, forManagement, nodesFor),
    sessionMapRoutes(gateway, publish).with(forManagement),
    Route.get('/metrics').to(() => (request) => gateway.metrics.respond(callerOf(request))),
    Route.get('/wdgrid/demand').to(() => demand(gateway)),
    Route.get('/wdgrid/teams')
      .to(() => (request) => jsonResponse({ teams: teamUse(grid.state, Date.now(), callerOf(request)) }))
      .with(whenSettled(grid)),
    historyRoutes(gateway),
    resultRoutes(gateway),
    artifactRoutes(gateway),
    videoRoutes(gateway),
    options.console ? [consoleRoutes(gateway, options.console, { forManagement, publish })] : [],
  );
}
