import { systemClock, within } from '@wdgrid/engine';
import { openGrpcDoor } from '../doors/grpc-door.js';
import { openDoor } from '../doors/open-door.js';
import { awaitHandover, openGrid } from './open-grid.js';
import { serveGateway } from './serve-gateway.js';
import { aborted, Resources, type Service, type Setup } from './service.js';

/** How long commands and starts in flight may take once the gateway is stopping. */
const FINISH_LIMIT_MS = 25_000;

/** A gateway that agents dial. Its sessions outlive it. */
export function runGateway(setup: Setup): Promise<Service> {
  return Resources.during(async (resources) => {
    const { config, logger } = setup;
    const entrance = await openDoor(config, 'gateway', logger, resources);
    const { door, url } = entrance;
    const grpc = await openGrpcDoor(setup, entrance, resources);
    const { address: agentAddress } = grpc;

    const grid = await openGrid(setup, { uri: url, agentAddress }, resources);
    const gateway = await serveGateway(setup, { grid, entrance, role: 'Router' }, resources);
    await grpc.serve(gateway, Math.round(config.nodeTimeout * 1000));
    logger.info(
      { url, agentAddress },
      `Gateway is ready at ${url}; agents join with --gateway ${agentAddress}`,
    );

    return {
      url,
      grpcAddress: agentAddress,
      running: grid.running,
      async stop(hurry) {
        door.announceClosing();
        await awaitHandover(config, hurry);
        grid.closeQueue();
        gateway.liveFeed.close();
        const finishing = door.answered().then(() => door.close());
        await within(systemClock, FINISH_LIMIT_MS, Promise.race([finishing, aborted(hurry)]));
        await resources.close();
      },
    };
  });
}
