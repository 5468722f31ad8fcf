import { systemClock, within } from '@wdgrid/engine';
import { AgentServer } from '@wdgrid/gateway';
import type { Logger } from 'pino';
import { grpcPortOf } from '../config/grpc-addresses.js';
import type { Config } from '../config/settings.js';
import { listenHostOf } from '../doors/access.js';
import { listenError } from '../doors/listen.js';
import { openDoor } from '../doors/open-door.js';
import { readPem } from '../doors/tls.js';
import { UsageError } from '../usage-error.js';
import { awaitHandover, openGrid } from './open-grid.js';
import { serveGateway } from './serve-gateway.js';
import { aborted, Resources, type Service } from './service.js';

/** How long commands and starts in flight may take once the gateway is stopping. */
const FINISH_LIMIT_MS = 25_000;

/** A gateway that agents dial. Its sessions outlive it. */
export function startGateway(config: Config, logger: Logger): Promise<Service> {
  return Resources.during(async (resources) => {
    const entrance = await openDoor(config, 'gateway', logger, resources);
    const { door, url, tls } = entrance;

    const [host, grpcPort] = [listenHostOf(config), grpcPortOf(config)];
    const clientCa = await readPem('agent-ca', config.agentCa);
    if (clientCa && !tls) throw new UsageError('agent-ca needs https-certificate');
    const agents = await AgentServer.bind(host, grpcPort, tls && { ...tls, clientCa }).catch(
      (error: unknown) => {
        throw listenError(error, host, grpcPort, '--grpc-port');
      },
    );
    resources.add(() => agents.close());

    const agentAddress = config.grpcAddress ?? `${new URL(url).hostname}:${agents.port}`;
    const grid = await openGrid(config, { uri: url, agentAddress }, logger, resources);
    const nodeTimeoutMs = Math.round(config.nodeTimeout * 1000);
    agents.acceptAgents({ grid, logger, nodeTimeoutMs, secret: config.registrationSecret });

    await serveGateway({ config, grid, entrance, role: 'Router', logger }, resources);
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
