import { fileURLToPath } from 'node:url';
import { createGateway, type Gateway, type Grid, gatewayRoutes } from '@wdgrid/gateway';
import type { Logger } from 'pino';
import type { Config } from '../config/settings.js';
import { guard } from '../doors/guard.js';
import type { Entrance } from '../doors/open-door.js';
import { VERSION } from '../version.js';
import { openHistory, openTraces } from './open-log.js';
import type { Resources } from './service.js';

export interface ServeGatewayOptions {
  readonly config: Config;
  readonly grid: Grid;
  readonly entrance: Entrance;
  readonly role: 'Router' | 'Standalone';
  readonly logger: Logger;
}

/** Opens the HTTP port of a grid to its clients. */
export async function serveGateway(
  { config, grid, entrance, role, logger }: ServeGatewayOptions,
  resources: Resources,
): Promise<Gateway> {
  const { door, access, publicUrls } = entrance;
  const traces = await openTraces(config, logger);
  resources.add(() => traces?.close());
  const history = await openHistory(config);
  resources.add(() => history.close());
  const gateway = createGateway({
    grid,
    traces,
    history,
    version: VERSION,
    secret: config.registrationSecret,
  });
  resources.add(() => gateway.close());

  const routes = gatewayRoutes(gateway, {
    role,
    requireSecret: access.requireSecret,
    publish: publicUrls.publish,
    publicUrl: publicUrls.of,
    console: config.disableUi
      ? undefined
      : {
          assetsDir: fileURLToPath(new URL('.', import.meta.resolve('@wdgrid/console/index.html'))),
          basePath: (request) =>
            new URL(publicUrls.of(request)).pathname.replace(/\/$/, '') || (config.subPath ?? ''),
        },
    isStopping: () => door.isClosing,
  });
  const { subPath } = config;
  const prefixes = ['/wd/hub', ...(subPath ? [subPath, `${subPath}/wd/hub`] : [])];
  door.open(guard(routes, { config, access, prefixes, openPaths: ['/readyz'], logger }));
  return gateway;
}
