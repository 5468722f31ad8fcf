import { HttpResponse, type Routable, Route, textResponse } from '@wdgrid/http';
import type { Logger } from 'pino';
import type { Grid } from '../node.js';
import { refuseFormsAndText, replyWithW3cErrors } from './filters.js';
import { newSession } from './new-session.js';
import { sessionCommand } from './session-command.js';
import { status } from './status.js';

export interface GatewayRouteOptions {
  readonly grid: Grid;
  /** What Selenium Grid calls this role in its `/readyz` reply. */
  readonly role: 'Router' | 'Standalone';
  readonly logger: Logger;
  isStopping(): boolean;
}

/** Everything that the gateway serves over HTTP. */
export function gatewayRoutes({ grid, role, logger, isStopping }: GatewayRouteOptions): Routable {
  const routes = Route.combine(
    Route.any('/session/{id}/{command...}').to(({ id }) => sessionCommand(grid, id)),
    Route.any('/session/{id}').to(({ id }) => sessionCommand(grid, id)),
    Route.post('/session').to(() => newSession(grid)),
    Route.options('/session').to(() => () => new HttpResponse(200)),
    Route.get('/status').to(() => status(grid)),
    Route.get('/readyz').to(() => () => {
      const ready = !isStopping() && grid.fault === undefined;
      return textResponse(`${role} is ${ready}`, ready ? 200 : 503);
    }),
  );
  return Route.combine(routes, Route.prefix('/wd/hub').to(routes))
    .with(refuseFormsAndText)
    .with(replyWithW3cErrors(logger));
}
