import { systemClock } from '@wdgrid/engine';
import { GatewayDirectory, nodeRoutes } from '@wdgrid/node-agent';
import type { Logger } from 'pino';
import type { Config } from '../config/settings.js';
import { UsageError } from '../usage-error.js';
import { FrontDoor } from './front-door.js';
import { drainNode, openNode } from './open-node.js';
import { Resources, type Service } from './service.js';

const DEFAULT_PORTS = { port: 5555, tries: 1_000 };

/** A node that dials its gateways. */
export function startAgent(config: Config, parentLogger: Logger): Promise<Service> {
  return Resources.during(async (resources) => {
    const door = new FrontDoor();
    const ports = config.port === undefined ? DEFAULT_PORTS : { port: config.port };
    const url = await door.listen({ host: config.host, ...ports, logger: parentLogger });
    resources.add(() => door.close());

    const node = await openNode(config, url, parentLogger, resources);
    const logger = parentLogger.child({ nodeId: node.description.nodeId });
    door.open(nodeRoutes(node));
    logger.info({ url }, `Agent is ready at ${url}`);
    if (config.gateways.length === 0) logger.warn('No --gateway was given, so this agent joins no grid');

    const running = new Promise<void>((_, reject) => {
      const onRejected = (reason: string) => reject(new UsageError(reason));
      const gateways = new GatewayDirectory({
        seeds: config.gateways,
        node,
        clock: systemClock,
        logger,
        onRejected,
      });
      resources.add(() => gateways.close());
    });

    return {
      running,
      async stop(hurry) {
        await drainNode(node, hurry, logger);
        await resources.close();
      },
    };
  });
}
