import { createGateway, type Gateway, type Grid, gatewayRoutes } from '@wdgrid/gateway';
import type { HttpRequest } from '@wdgrid/http';
import { guard } from '../guards/guard.js';
import { CONSOLE_DIR, VERSION } from '../installation.js';
import type { HttpListener } from '../listeners/open-http.js';
import { wrapped } from '../plugins/plugin-wiring.js';
import type { Resources, Setup } from '../service.js';
import { followTeams } from './follow-teams.js';
import { openArtifacts } from './open-artifacts.js';
import { openDistributor } from './open-distributor.js';
import { openHistoryWorker } from './open-index.js';
import { openHistory, openTraces } from './open-log.js';

export interface ServeGatewayOptions {
  readonly grid: Grid;
  readonly http: HttpListener;
  readonly role: 'Router' | 'Standalone';
}

/** Opens the HTTP port of a grid to its clients. */
export async function serveGateway(
  setup: Setup,
  { grid, http, role }: ServeGatewayOptions,
  resources: Resources,
): Promise<Gateway> {
  const { config, plugins, logger } = setup;
  const { httpPort, url, access, publicUrls } = http;
  await followTeams(setup, access, grid, resources);
  const traces = await openTraces(config, logger);
  resources.add(() => traces?.close());
  const artifacts = await openArtifacts(config, logger);
  resources.add(() => artifacts.close());
  const history = await openHistory(config, artifacts);
  resources.add(() => history.close());
  const historyWorker = openHistoryWorker(config, logger);
  // It reads the last traces as it closes.
  resources.add(() => traces?.flush().then(() => historyWorker.close()) ?? historyWorker.close());
  const gateway = createGateway({
    grid,
    callerOf: access.callerOf,
    tracing: setup.tracing,
    traces,
    history,
    historyWorker,
    artifacts,
    ffmpeg: config.ffmpeg,
    logger,
    evidencePolicy: { level: config.evidenceLevel ?? 'failures', maxLevel: config.evidenceMaxLevel },
    version: VERSION,
    secret: config.registrationSecret,
    distributor: await openDistributor(setup, grid, url, resources),
    wrapSessionMap: plugins.some(({ sessionMap }) => sessionMap)
      ? (map) => wrapped(map, plugins, ({ sessionMap }) => sessionMap)
      : undefined,
  });
  resources.add(() => gateway.close());

  const { subPath = '' } = config;
  const basePath = (request: HttpRequest) =>
    new URL(publicUrls.of(request)).pathname.replace(/\/$/, '') || subPath;
  const routes = gatewayRoutes(gateway, {
    role,
    requireSecret: access.requireSecret,
    publish: publicUrls.publish,
    publicUrl: publicUrls.of,
    console: config.disableUi ? undefined : { assetsDir: CONSOLE_DIR, basePath },
    isStopping: () => httpPort.isClosing,
  });
  const prefixes = ['/wd/hub', ...(subPath ? [subPath, `${subPath}/wd/hub`] : [])];
  httpPort.open(guard(routes, { ...setup, access, prefixes, openPaths: ['/readyz'] }));
  return gateway;
}
