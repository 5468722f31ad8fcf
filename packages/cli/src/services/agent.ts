import { systemClock } from '@wdgrid/engine';
import { GatewayDirectory, nodeRoutes } from '@wdgrid/node-agent';
import type { Logger } from 'pino';
import { gatewayAddressesOf } from '../config/grpc-addresses.js';
import type { Config } from '../config/settings.js';
import { guard } from '../doors/guard.js';
import { openDoor } from '../doors/open-door.js';
import { linkSecurityOf } from '../doors/tls.js';
import { UsageError } from '../usage-error.js';
import { drainNode, openNode } from './open-node.js';
import { Resources, type Service } from './service.js';

const OPEN_PATHS = ['/status', '/readyz', '/se/grid/node/status'];

/** A node that dials its gateways. It ends when it has drained. */
export function startAgent(config: Config, parentLogger: Logger): Promise<Service> {
  return Resources.during(async (resources) => {
    const security = await linkSecurityOf(config);
    const { door, url, access, publicUrls } = await openDoor(config, 'agent', parentLogger, resources);
    const node = await openNode(config, url, parentLogger, resources);
    const logger = parentLogger.child({ nodeId: node.description.nodeId });

    let fail: (reason: string) => void;
    const failed = new Promise<void>((_, reject) => {
      fail = (reason) => reject(new UsageError(reason));
    });
    const seeds = gatewayAddressesOf(config);
    const gateways = new GatewayDirectory({
      seeds,
      node,
      security,
      clock: systemClock,
      logger,
      onRejected: (reason) => fail(reason),
    });
    resources.add(() => gateways.close());
    if (config.registerShutdownOnFailure && seeds.length > 0) {
      const giveUp = () =>
        gateways.hasLinked ||
        fail(`No gateway took this agent within register-period, ${config.registerPeriod} s`);
      resources.add(systemClock.after(config.registerPeriod * 1000, giveUp));
    }

    const routes = nodeRoutes({
      node,
      requireSecret: access.requireSecret,
      publish: publicUrls.publish,
      isRegistered: () => gateways.isLinked,
    });
    door.open(guard(routes, { config, access, prefixes: [], openPaths: OPEN_PATHS, logger }));
    logger.info({ url }, `Agent is ready at ${url}`);
    if (seeds.length === 0) logger.warn('No --gateway was given, so this agent serves only its own port');

    return {
      running: Promise.race([failed, node.drained]),
      async stop(hurry) {
        await drainNode(node, hurry, logger);
        await resources.close();
      },
    };
  });
}
