import { randomUUID } from 'node:crypto';
import type { Config } from '@wdgrid/config';
import { Engine } from '@wdgrid/engine';
import type { Grid, Node } from '@wdgrid/gateway';
import type { GatewayJoined } from '@wdgrid/proto';
import { systemClock, within } from '@wdgrid/proto';
import { policyOf } from '../plugins/plugin-wiring.js';
import { aborted, type Resources, type Setup } from '../service.js';
import { openLog } from './open-log.js';

const CLUSTER_SHUTDOWN_DELAY = 3;

/** Gives a load balancer the time to see that `/readyz` is false, and send its clients elsewhere. */
export async function awaitLoadBalancer({ shutdownDelay, kafka }: Config, force: AbortSignal): Promise<void> {
  const seconds = shutdownDelay ?? (kafka.length > 0 ? CLUSTER_SHUTDOWN_DELAY : 0);
  if (seconds > 0) await within(systemClock, seconds * 1000, aborted(force));
}

/** Opens the event log and starts the engine on it. */
export async function openGrid(
  { config, plugins, logger }: Setup,
  self: GatewayJoined,
  resources: Resources,
): Promise<Grid> {
  const log = await openLog(config, logger);
  resources.add(() => log.close());

  const grid = await Engine.start<Node>(
    {
      log,
      logger,
      clock: systemClock,
      newId: randomUUID,
      policy: policyOf(config, plugins),
      snapshotEvery: config.snapshotEvery,
      nodeTimeoutMs: Math.round(config.nodeTimeout * 1000),
      sessionRequestTimeoutMs: Math.round(config.sessionRequestTimeout * 1000),
      rejectUnsupportedCaps: config.rejectUnsupportedCaps,
    },
    self,
  );
  resources.add(() => grid.close());
  return grid;
}
