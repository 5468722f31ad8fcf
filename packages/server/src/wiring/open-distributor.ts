import { engineDistributor, type Grid } from '@wdgrid/gateway';
import { LocalNode, withGridFeatures } from '@wdgrid/node-agent';
import { nextIncarnation, systemClock } from '@wdgrid/proto';
import { blaming } from '../plugins/plugin-calls.js';
import { nodePools } from '../plugins/plugin-pools.js';
import { wrapped } from '../plugins/plugin-wiring.js';
import type { Distributor, Node } from '../plugins/types.js';
import type { Resources, Setup } from '../service.js';
import { identityOf, timeLimitsOf } from './open-node.js';

/** The engine's distributor within the plugins' wrappers, with the plugins' nodes added. */
export async function openDistributor(
  { config, plugins, logger, tracing }: Setup,
  grid: Grid,
  url: string,
  resources: Resources,
): Promise<Distributor> {
  const add = async (node: Node) => {
    const status = await node.getStatus();
    // The setting is about this machine's own node.
    const options = { ...config, labelledOnly: false };
    const pools = nodePools(node, status, logger).map((pool) => withGridFeatures(pool, options));
    const incarnation = nextIncarnation(grid.state.nodes.get(status.id));
    const local = new LocalNode({
      ...timeLimitsOf(config),
      pools,
      clock: systemClock,
      logger: logger.child({ nodeId: status.id }),
      identity: identityOf(status.id, incarnation, status.uri ?? url),
      maxSessions: pools.reduce((sum, { count }) => sum + count, 0),
    });
    grid.attach(local);
    resources.add(() => {
      local.endAllSessions();
      return local.drain();
    });
    await grid.settled();
  };
  const distributor = wrapped(engineDistributor(grid, add, tracing), plugins, (plugin) => plugin.distributor);
  for (const plugin of plugins)
    for (const node of plugin.nodes ?? []) await blaming(plugin, () => distributor.add(node));
  return distributor;
}
