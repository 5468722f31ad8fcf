import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { Engine, FileLog, systemClock } from '@wdgrid/engine';
import type { Grid, Node } from '@wdgrid/gateway';
import type { GatewayJoined } from '@wdgrid/proto';
import type { Logger } from 'pino';
import type { Config } from '../config/settings.js';
import { dataDirOf } from './data-dir.js';
import type { Resources } from './service.js';

export const DEFAULT_PORT = 4444;

const DAY_MS = 24 * 60 * 60 * 1000;

/** Opens the event log and starts the engine on it. */
export async function openGrid(
  config: Config,
  self: GatewayJoined,
  logger: Logger,
  resources: Resources,
): Promise<Grid> {
  const retention = { maxAgeMs: config.retentionDays * DAY_MS, maxBytes: config.retentionMb * 2 ** 20 };
  const log = await FileLog.open({ dir: join(dataDirOf(config), 'log'), retention, logger });
  resources.add(() => log.close());

  const grid = await Engine.start<Node>(
    {
      log,
      logger,
      clock: systemClock,
      newId: randomUUID,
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
