import { openGrpcDoor } from '../doors/grpc-door.js';
import { openDoor } from '../doors/open-door.js';
import { awaitHandover, openGrid } from './open-grid.js';
import { drainNode, openNode } from './open-node.js';
import { serveGateway } from './serve-gateway.js';
import { Resources, type Service, type Setup } from './service.js';

/** A gateway and one node in this process. It ends when the node has drained. */
export function runStandalone(setup: Setup): Promise<Service> {
  return Resources.during(async (resources) => {
    const { config, logger } = setup;
    const entrance = await openDoor(config, 'standalone', logger, resources);
    const { door, url } = entrance;
    const grpc = config.grpcPort === undefined ? undefined : await openGrpcDoor(setup, entrance, resources);
    const grid = await openGrid(setup, { uri: url, agentAddress: '' }, resources);
    const node = await openNode(setup, url, resources);
    grid.attach(node);
    await grid.settled();

    const gateway = await serveGateway(setup, { grid, entrance, role: 'Standalone' }, resources);
    await grpc?.serve(gateway);
    logger.info({ url, grpcAddress: grpc?.address }, `Standalone grid is ready at ${url}`);

    return {
      url,
      grpcAddress: grpc?.address,
      running: Promise.race([grid.running, node.drained]),
      async stop(hurry) {
        door.announceClosing();
        await awaitHandover(config, hurry);
        grid.closeQueue();
        await drainNode(node, hurry, logger);
        gateway.liveFeed.close();
        // The last quit has yet to be answered and traced.
        await door.close();
        await resources.close();
      },
    };
  });
}
