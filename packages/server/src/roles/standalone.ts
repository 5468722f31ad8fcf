import type { Config } from '@wdgrid/config';
import { dataDirOf, listenHostOf } from '@wdgrid/config';
import { isLoopbackUrl } from '@wdgrid/webdriver';
import { openGrpc } from '../listeners/open-grpc.js';
import { openHttp } from '../listeners/open-http.js';
import { Resources, type Service, type Setup } from '../service.js';
import { awaitPredecessors } from '../wiring/node-folder.js';
import { awaitLoadBalancer, openGrid } from '../wiring/open-grid.js';
import { openNode } from '../wiring/open-node.js';
import { serveGateway } from '../wiring/serve-gateway.js';
import { stopNode } from '../wiring/stop-node.js';

/** A gateway and one node in this process. It ends when the node has drained. */
export function runStandalone(setup: Setup): Promise<Service> {
  return Resources.during(async (resources) => {
    const { config, logger } = setup;
    await awaitPredecessors(dataDirOf(config), logger);
    const http = await openHttp(config, 'standalone', logger, resources);
    const { httpPort, url } = http;
    const grpc = config.grpcPort === undefined ? undefined : await openGrpc(setup, http, resources);
    const grid = await openGrid(setup, { uri: url, agentAddress: '' }, resources);
    const opened = await openNode(setup, 'standalone', url, resources);
    const { node } = opened;
    grid.attach(node);
    await grid.settled();

    const gateway = await serveGateway(setup, { grid, http, role: 'Standalone' }, resources);
    const { evidence } = gateway;
    if (evidence)
      node.sendEvidenceTo({
        policy: evidence.policy,
        send: (batch) => evidence.receive(node.description.nodeId, batch),
      });
    if (trustsLocalClients(config)) {
      gateway.sessions.localClients.expectOn(url);
      if (grpc) gateway.sessions.localClients.expectOn(`http://${grpc.address}`);
    }
    await grpc?.serve(gateway);
    opened.custody.confirm();
    logger.info({ url, grpcAddress: grpc?.address }, `Standalone grid is ready at ${url}`);

    return {
      url,
      grpcAddress: grpc?.address,
      running: Promise.race([grid.running, node.drained]),
      async stop(signals) {
        httpPort.announceClosing();
        if (!signals.handOver.aborted) await awaitLoadBalancer(config, signals.force);
        grid.closeQueue();
        await stopNode(setup, opened, signals, {
          closeDoors(limitMs) {
            gateway.liveFeed.close();
            return httpPort.closeToNewRequests(limitMs);
          },
        });
        gateway.liveFeed.close();
        // The last quit has yet to be answered and traced.
        await httpPort.close();
        await resources.close();
      },
    };
  });
}

/** A public URL says that a proxy stands in front, and not every proxy shows itself in a header. */
function trustsLocalClients(config: Config): boolean {
  const host = listenHostOf(config);
  const urls = [`http://${host.includes(':') ? `[${host}]` : host}`, config.gridUrl, config.externalUrl];
  return config.trustLocalClients && urls.every((url) => url === undefined || isLoopbackUrl(url));
}
