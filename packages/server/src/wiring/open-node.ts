import { closeSync, openSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { arch, availableParallelism, release, type } from 'node:os';
import { join } from 'node:path';
import { type Config, dataDirOf, hasContainers } from '@wdgrid/config';
import {
  Custody,
  createSlotPools,
  type DriverOptions,
  EvidenceOutbox,
  type FoundDrivers,
  findDrivers,
  LocalNode,
  recordContainers,
  sessionsDirIn,
  watchHealth,
  withGridFeatures,
} from '@wdgrid/node-agent';
import { systemClock } from '@wdgrid/proto';
import { describeBrowser, redactText } from '@wdgrid/webdriver';
import type { Logger } from 'pino';
import { KEEPER_FILES, PAGE_SCRIPT_FILE, VERSION } from '../installation.js';
import { blaming } from '../plugins/plugin-calls.js';
import { pluginPools } from '../plugins/plugin-pools.js';
import { aborted, type Resources, type Setup } from '../service.js';
import { connectContainers, engineAddressOf } from './connect-containers.js';
import { driverOptionsOf } from './driver-options.js';
import { claimNodeFolder, nodeKindOf } from './node-folder.js';
import { secretsOf } from './secrets.js';

export interface OpenNode {
  readonly node: LocalNode;
  readonly custody: Custody;
}

/** Finds this machine's browsers, and builds the node that offers them and goes on with its last process's sessions. */
export async function openNode(
  setup: Setup,
  role: 'standalone' | 'agent',
  uri: string,
  resources: Resources,
): Promise<OpenNode> {
  const { config } = setup;
  const search = driverSearchOf(config);
  const kind = nodeKindOf(role, config);
  const { nodeId, incarnation, lock, dir } = await claimNodeFolder(
    dataDirOf(config),
    { uri, kind },
    setup.logger,
  );
  resources.add(() => lock.release());

  const logger = setup.logger.child({ nodeId });
  const limitMs = Math.round(config.takeOverTimeout * 1000);
  const files = [openSync(KEEPER_FILES.script, 'r'), openSync(KEEPER_FILES.bundle, 'r')] as const;
  for (const file of files) resources.add(() => closeSync(file));
  const custody = await Custody.take({ dir, uri, kind, files, limitMs, logger });
  resources.add(() => custody.close());
  const drivers = await findDrivers({ ...search, driverEnv: custody.driverEnv });
  const containers = hasContainers(config)
    ? await openContainers({ ...setup, logger }, dir, custody.inherited.size > 0, resources)
    : undefined;
  const found = { ...drivers, missing: [...drivers.missing, ...(containers?.missing ?? [])], containers };
  const folders = { sessionsDir: sessionsDirIn(dir), cachesDir: join(dir, 'caches') };
  const { pools, maxSessions } = await openPools({ ...setup, logger }, found, folders, resources);
  for (const { stereotype, count } of pools) {
    logger.info(`Offering ${describeBrowser(stereotype)} in ${count} ${count === 1 ? 'slot' : 'slots'}`);
  }

  const outbox = new EvidenceOutbox({ level: config.evidenceLevel, maxLevel: config.evidenceMaxLevel });
  const { recordVideo, retainVideoOnFailure, videoFrameRate } = config;
  const evidence = {
    recordVideo,
    retainVideoOnFailure,
    videoFrameRate,
    outbox,
    pageScript: await readFile(PAGE_SCRIPT_FILE, 'utf8'),
  };
  const node = new LocalNode({
    ...timeLimitsOf(config),
    identity: {
      ...identityOf(nodeId, incarnation, config.externalUrl ? new URL(config.externalUrl).origin : uri),
      ...missingOf(found),
      team: config.reservedFor,
    },
    pools: pools.map((pool) => withGridFeatures(pool, { ...config, evidence })),
    evidence: outbox,
    maxSessions,
    sessionLimit: config.drainAfterSessionCount,
    failureThreshold: config.failureThreshold,
    store: custody,
    inherited: custody.inherited,
    clock: systemClock,
    logger,
  });
  // A start that fails from here on leaves the sessions to the next.
  resources.add(() => node.handOver());
  for (const pool of pools) pool.open?.();
  resources.add(await watchHealth(node.health, pools, systemClock));
  return { node, custody };
}

/**
 * Resolves when the engine has each image, or it is known why not. Neither sessions that wait to be taken over nor a stop can
 * wait for a pull, so then every image is offered, and a request for one that is still missing waits instead.
 */
async function openContainers(
  { config, logger, stopping }: Setup,
  dir: string,
  hasSessions: boolean,
  resources: Resources,
) {
  const host = await connectContainers(config, recordContainers(dir, engineAddressOf(config)), logger);
  resources.add(() => host.close());
  logger.info(`Sessions run in containers of ${host.description}`);
  const causes = hasSessions
    ? void host.pullMissingMeanwhile()
    : await Promise.race([host.pullMissing(), ...(stopping ? [aborted(stopping)] : [])]);
  return {
    host,
    images: host.options.images.filter(({ image }) => !causes?.has(image)),
    missing: Array.from(causes ?? [], ([name, cause]) => ({ name, cause, isWanted: true })),
  };
}

export function driverSearchOf(config: Config): Parameters<typeof findDrivers>[0] {
  return { ...driverOptionsOf(config), secrets: secretsOf(config) };
}

/** The slots of the drivers and images that were found, of the relay and of plugins. Nothing is launched yet. */
export async function openPools(
  { config, plugins, logger }: Setup,
  found: FoundDrivers & Pick<DriverOptions, 'containers'>,
  { sessionsDir, cachesDir }: { readonly sessionsDir: string; readonly cachesDir?: string },
  resources: Resources,
) {
  const maxSessions = maxSessionsOf(config, logger);
  const ofPlugins = await Promise.all(
    plugins.map((plugin) => blaming(plugin, () => pluginPools([plugin], maxSessions, logger))),
  );
  const { overrideMaxSessions } = config;
  const options = {
    otherPools: ofPlugins.flat(),
    containers: found.containers,
    maxSessions,
    overrideMaxSessions,
    sessionsDir,
    cachesDir,
    logger,
  };
  const pools = await createSlotPools({ ...driverOptionsOf(config), ...options }, found);
  resources.add(() => Promise.all(pools.map((pool) => pool.close?.())));
  return { pools, maxSessions };
}

function missingOf({ missing }: FoundDrivers) {
  const drivers = missing
    .filter(({ isWanted }) => isWanted)
    .map(({ name, cause }) => ({ name, cause: redactText(cause) }));
  return drivers.length > 0 ? { missing: { drivers } } : {};
}

export function identityOf(nodeId: string, incarnation: number, uri: string) {
  return {
    nodeId,
    incarnation,
    uri,
    version: VERSION,
    os: { name: type(), arch: arch(), version: release() },
  };
}

export function timeLimitsOf({ sessionTimeout, maxSessionTimeout, commandTimeout, maxDuration }: Config) {
  return {
    commandTimeoutMs: Math.round(commandTimeout * 1000),
    sessionTimeoutMs: Math.round(sessionTimeout * 1000),
    maxSessionTimeoutMs: Math.round(maxSessionTimeout * 1000),
    maxDurationMs: Math.round(maxDuration * 1000),
  };
}

function maxSessionsOf({ maxSessions, overrideMaxSessions }: Config, logger: Logger): number {
  const cpus = availableParallelism();
  if (maxSessions === undefined) return cpus;
  if (maxSessions <= cpus || overrideMaxSessions) return maxSessions;
  logger.warn(
    `max-sessions is capped at ${cpus}, the number of CPUs. Set override-max-sessions to run ${maxSessions}`,
  );
  return cpus;
}
