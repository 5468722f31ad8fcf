import { gatewayRoutes } from '@wdgrid/gateway';
import type { Logger } from 'pino';
import type { Config } from '../config/settings.js';
import { FrontDoor } from './front-door.js';
import { awaitHandover, DEFAULT_PORT, openGrid } from './open-grid.js';
import { drainNode, openNode } from './open-node.js';
import { Resources, type Service } from './service.js';

/** A gateway and one node in this process. */
export function startStandalone(config: Config, logger: Logger): Promise<Service> {
  return Resources.during(async (resources) => {
    const door = new FrontDoor();
    const url = await door.listen({ host: config.host, port: config.port ?? DEFAULT_PORT, logger });
    resources.add(() => door.close());

    const grid = await openGrid(config, { uri: url, agentAddress: '' }, logger, resources);
    const node = await openNode(config, url, logger, resources);
    grid.attach(node);
    await grid.settled();

    door.open(gatewayRoutes({ grid, role: 'Standalone', logger, isStopping: () => door.isClosing }));
    logger.info({ url }, `Standalone grid is ready at ${url}`);

    return {
      running: grid.running,
      async stop(hurry) {
        door.announceClosing();
        await awaitHandover(config, hurry);
        grid.closeQueue();
        await drainNode(node, hurry, logger);
        await resources.close();
      },
    };
  });
}
