import type { Logger } from 'pino';
import type { Config } from '../config/settings.js';
import { openDoor } from '../doors/open-door.js';
import { awaitHandover, openGrid } from './open-grid.js';
import { drainNode, openNode } from './open-node.js';
import { serveGateway } from './serve-gateway.js';
import { Resources, type Service } from './service.js';

/** A gateway and one node in this process. It ends when the node has drained. */
export function startStandalone(config: Config, logger: Logger): Promise<Service> {
  return Resources.during(async (resources) => {
    const entrance = await openDoor(config, 'standalone', logger, resources);
    const { door, url } = entrance;
    const grid = await openGrid(config, { uri: url, agentAddress: '' }, logger, resources);
    const node = await openNode(config, url, logger, resources);
    grid.attach(node);
    await grid.settled();

    await serveGateway({ config, grid, entrance, role: 'Standalone', logger }, resources);
    logger.info({ url }, `Standalone grid is ready at ${url}`);

    return {
      running: Promise.race([grid.running, node.drained]),
      async stop(hurry) {
        door.announceClosing();
        await awaitHandover(config, hurry);
        grid.closeQueue();
        await drainNode(node, hurry, logger);
        // The last quit has yet to be answered and traced.
        await door.close();
        await resources.close();
      },
    };
  });
}
