import { systemClock, within } from '@wdgrid/proto';
import { openGrpc } from '../listeners/open-grpc.js';
import { openHttp } from '../listeners/open-http.js';
import { aborted, Resources, type Service, type Setup } from '../service.js';
import { awaitLoadBalancer, openGrid } from '../wiring/open-grid.js';
import { serveGateway } from '../wiring/serve-gateway.js';

/** How long commands and starts in flight may take once the gateway is stopping. */
const FINISH_LIMIT_MS = 25_000;

/** A gateway that agents dial. Its sessions outlive it. */
export function runGateway(setup: Setup): Promise<Service> {
  return Resources.during(async (resources) => {
    const { config, logger } = setup;
    const http = await openHttp(config, 'gateway', logger, resources);
    const { httpPort, url } = http;
    const grpc = await openGrpc(setup, http, resources);
    const { address: agentAddress } = grpc;

    const grid = await openGrid(setup, { uri: url, agentAddress }, resources);
    const gateway = await serveGateway(setup, { grid, http, role: 'Router' }, resources);
    await grpc.serve(gateway, Math.round(config.nodeTimeout * 1000));
    logger.info(
      { url, agentAddress },
      `Gateway is ready at ${url}; agents join with --gateway ${agentAddress}`,
    );

    return {
      url,
      grpcAddress: agentAddress,
      running: grid.running,
      async stop({ force }) {
        httpPort.announceClosing();
        await awaitLoadBalancer(config, force);
        grid.closeQueue();
        gateway.liveFeed.close();
        const finishing = httpPort.answered().then(() => httpPort.close());
        await within(systemClock, FINISH_LIMIT_MS, Promise.race([finishing, aborted(force)]));
        await resources.close();
      },
    };
  });
}
