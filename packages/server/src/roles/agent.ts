import { dataDirOf, gatewayAddressesOf, namesGateway, UsageError } from '@wdgrid/config';
import { serverSpans } from '@wdgrid/gateway';
import { nodeRoutes } from '@wdgrid/node-agent';
import { GatewayDirectory } from '@wdgrid/node-agent/link';
import { systemClock, within } from '@wdgrid/proto';
import { guard } from '../guards/guard.js';
import { openHttp } from '../listeners/open-http.js';
import { Resources, type Service, type Setup } from '../service.js';
import { linkSecurityOf } from '../wiring/link-security.js';
import { awaitPredecessors, forgetNodeId } from '../wiring/node-folder.js';
import { openNode } from '../wiring/open-node.js';
import { stopNode } from '../wiring/stop-node.js';

const OPEN_PATHS = ['/status', '/readyz', '/se/grid/node/status'];

/** A node that dials its gateways. It ends when it has drained. */
export function runAgent(setup: Setup): Promise<Service> {
  return Resources.during(async (resources) => {
    const { config, tracing } = setup;
    const security = await linkSecurityOf(config);
    await awaitPredecessors(dataDirOf(config), setup.logger);
    const { httpPort, url, access, publicUrls } = await openHttp(config, 'agent', setup.logger, resources);
    const opened = await openNode(setup, 'agent', url, resources);
    const { node } = opened;
    const { nodeId } = node.description;
    const logger = setup.logger.child({ nodeId });

    let fail: (reason: string) => void;
    const failed = new Promise<void>((_, reject) => {
      fail = (reason) => reject(new UsageError(reason));
    });
    const onRejected = async (reason: string) => {
      // Or a supervisor would start it again and again under the same id.
      const isForgotten = reason.includes(nodeId) && (await forgetNodeId(dataDirOf(config), nodeId));
      fail(isForgotten ? `${reason} Start it again, and it gets an id of its own` : reason);
    };
    const seeds = gatewayAddressesOf(config);
    const gateways = new GatewayDirectory({
      seeds,
      node,
      security,
      clock: systemClock,
      logger,
      isDefault: !namesGateway(config),
      onRejected,
      filterFor:
        tracing &&
        ((routes) =>
          serverSpans(tracing, {
            routes,
            scheme: 'http',
            pathOf: ({ path }) => path,
            relatesSessions: true,
          })),
    });
    resources.add(() => gateways.close());
    if (config.registerShutdownOnFailure && seeds.length > 0) {
      const giveUp = () =>
        fail(`No gateway took this agent within register-period, ${config.registerPeriod} s`);
      const cancel = systemClock.after(config.registerPeriod * 1000, giveUp);
      void gateways.linked.then(cancel);
      resources.add(cancel);
    }

    const routes = nodeRoutes({
      node,
      requireSecret: access.requireSecret,
      publish: publicUrls.publish,
      isRegistered: () => gateways.isLinked,
    });
    httpPort.open(guard(routes, { ...setup, access, prefixes: [], openPaths: OPEN_PATHS, logger }));
    opened.custody.confirm();
    logger.info({ url }, `Agent is ready at ${url}`);
    if (seeds.length === 0) logger.info('This agent joins no gateway, and serves only its own port');

    return {
      url,
      linked: async (limitMs) =>
        seeds.length > 0 &&
        (await within(
          systemClock,
          limitMs,
          Promise.race([gateways.linked.then(() => true), failed.catch(() => false)]),
        )) === true,
      running: Promise.race([failed, node.drained]),
      async stop(signals) {
        await stopNode({ ...setup, logger }, opened, signals, {
          obstacle: () =>
            gateways.addressOfOldGateway &&
            `the gateway at ${gateways.addressOfOldGateway} is of a release that would end its sessions`,
          closeDoors: (limitMs) =>
            Promise.all([gateways.announceHandOver(limitMs), httpPort.closeToNewRequests(limitMs)]),
        });
        await resources.close();
      },
    };
  });
}
