import { systemClock, within } from '@wdgrid/engine';
import { AgentServer, gatewayRoutes } from '@wdgrid/gateway';
import type { Logger } from 'pino';
import type { Config } from '../config/settings.js';
import { FrontDoor } from './front-door.js';
import { listenError } from './listen.js';
import { awaitHandover, DEFAULT_PORT, openGrid } from './open-grid.js';
import { aborted, Resources, type Service } from './service.js';

/** How long commands and starts in flight may take once the gateway is stopping. */
const FINISH_LIMIT_MS = 25_000;

/** A gateway that agents dial. Its sessions outlive it. */
export function startGateway(config: Config, logger: Logger): Promise<Service> {
  return Resources.during(async (resources) => {
    const { host, grpcPort } = config;
    const door = new FrontDoor();
    const url = await door.listen({ host, port: config.port ?? DEFAULT_PORT, logger });
    resources.add(() => door.close());

    const agents = await AgentServer.bind(host, grpcPort).catch((error: unknown) => {
      throw listenError(error, host, grpcPort, '--grpc-port');
    });
    resources.add(() => agents.close());

    const agentAddress = config.grpcAddress ?? `${new URL(url).hostname}:${agents.port}`;
    const grid = await openGrid(config, { uri: url, agentAddress }, logger, resources);
    agents.acceptAgents({ grid, logger, nodeTimeoutMs: Math.round(config.nodeTimeout * 1000) });

    door.open(gatewayRoutes({ grid, role: 'Router', logger, isStopping: () => door.isClosing }));
    logger.info(
      { url, agentAddress },
      `Gateway is ready at ${url}; agents join with --gateway ${agentAddress}`,
    );

    return {
      running: grid.running,
      async stop(hurry) {
        door.announceClosing();
        await awaitHandover(config, hurry);
        grid.closeQueue();
        const finishing = door.answered().then(() => door.close());
        await within(systemClock, FINISH_LIMIT_MS, Promise.race([finishing, aborted(hurry)]));
        await resources.close();
      },
    };
  });
}
