import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type Config, hasContainers } from '@wdgrid/config';
import { type FoundDrivers, findDrivers, type SlotPool } from '@wdgrid/node-agent';
import type { Plugin } from '../plugins/types.js';
import { Resources } from '../service.js';
import { driverSearchOf, openPools } from '../wiring/open-node.js';
import { checkContainers } from './checks/containers.js';
import { checkPrograms } from './checks/programs.js';
import { checkRelay } from './checks/relay.js';
import { checkSession, SESSION_LIMIT_MS } from './checks/session.js';
import { checkSharedMemory } from './checks/shared-memory.js';
import { checkSlots } from './checks/slots.js';
import { type Findings, loggerFor } from './findings.js';

/** Selenium Manager may have a browser to download. */
const SEARCH_LIMIT_MS = 11 * 60_000;
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Builds the node's slots as a start would, but apart from the data folder, and tries each kind. */
export async function examineNode(
  config: Config,
  plugins: readonly Plugin[],
  findings: Findings,
): Promise<void> {
  const found = await findings.check('Drivers', () => findDrivers(driverSearchOf(config)), SEARCH_LIMIT_MS);
  if (!found) return;
  for (const { name, cause, isWanted } of found.missing)
    findings.about(name)[isWanted ? 'fault' : 'warning'](`Not offered. ${cause}`);

  const containers = hasContainers(config)
    ? await findings.check('Containers', (report) => checkContainers(config, report))
    : undefined;
  // It has been said why the node has nothing to try.
  if (
    hasContainers(config) &&
    !containers?.images.length &&
    found.installed.length + config.relayConfigs.length === 0
  )
    return;

  const resources = new Resources();
  const interrupted = new AbortController();
  const interrupt = (signal: string) => interrupted.abort(new Error(`The checks were stopped by ${signal}`));
  for (const signal of SIGNALS) process.on(signal, interrupt);
  try {
    const pools = await findings.check('Node', async (report) => {
      const sessionsDir = await mkdtemp(join(tmpdir(), 'wdgrid-doctor-')).catch(explainTemporaryFolder);
      resources.add(() => rm(sessionsDir, { recursive: true, force: true }));
      const trial = {
        ...config,
        spareDriver: false,
        prewarm: 0,
        relayStatusEndpoint: config.relayStatusEndpoint ?? '/status',
      };
      // What is missing has been said.
      const drivers = { ...found, missing: [], containers };
      const opened = await openPools(
        { config: trial, plugins, logger: loggerFor(report) },
        drivers,
        { sessionsDir },
        resources,
      );
      checkSlots(opened, report);
      return opened.pools;
    });
    if (pools) await examinePools(config, found, pools, findings, interrupted.signal);
  } finally {
    await resources.close();
    for (const signal of SIGNALS) process.off(signal, interrupt);
  }
}

/** The pools are those of the drivers, in their order, then the relay's, the images' and the plugins'. */
async function examinePools(
  config: Config,
  { installed }: FoundDrivers,
  pools: readonly SlotPool[],
  findings: Findings,
  signal: AbortSignal,
): Promise<void> {
  const relayed = pools.slice(installed.length, installed.length + config.relayConfigs.length);
  const [relay] = relayed;
  if (relay) await findings.check('Relay', (report) => checkRelay(relay, config, report));
  if (installed.some(({ kind }) => kind.family)) await findings.check('Shared memory', checkSharedMemory);

  for (const [index, pool] of pools.entries()) {
    if (relayed.includes(pool) || signal.aborted) continue;
    const driver = installed[index];
    if (driver) await findings.check(pool.name, (report) => checkPrograms(driver, report));
    // The check's own limit comes first, and leaves it the time to remove the browser.
    await findings.check(pool.name, (report) => checkSession(pool, signal, report), 2 * SESSION_LIMIT_MS);
  }
  if (signal.aborted) findings.about('Node').fault(signal.reason.message);
}

function explainTemporaryFolder({ message }: Error): never {
  throw new Error(`Sessions need a temporary folder: ${message}. Set TMPDIR to one that this user can write`);
}
