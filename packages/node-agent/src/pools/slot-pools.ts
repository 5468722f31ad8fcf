import { basename } from 'node:path';
import { type FoundDrivers, findDrivers, type SearchOptions } from '../discovery/find-drivers.js';
import { DriverSetupError } from '../discovery/find-programs.js';
import { KNOWN_DRIVERS } from '../discovery/known-drivers.js';
import type { EndpointSession } from '../sessions/endpoint-session.js';
import type { SlotPool } from '../sessions/session-factory.js';
import { type ContainerOffer, containerPools } from './container-pools.js';
import { type LocalPoolOptions, localPools } from './local-pools.js';
import { PrewarmedBrowsers } from './prewarmed-browsers.js';
import { type RelayPoolOptions, relayPools } from './relay-pools.js';

export interface DriverOptions extends SearchOptions, LocalPoolOptions {
  readonly containers?: ContainerOffer | undefined;
  readonly relay?: RelayPoolOptions;
  /** Slots that come from elsewhere. */
  readonly otherPools?: readonly SlotPool[];
}

/** The slots that this machine offers, with a warning for each driver that is missing. Throws `DriverSetupError` if there are none. */
export async function createSlotPools(options: DriverOptions, found?: FoundDrivers): Promise<SlotPool[]> {
  const { installed, missing } = found ?? (await findDrivers(options));
  const { containers, relay, otherPools = [], logger } = options;
  const prewarmed = new PrewarmedBrowsers<EndpointSession>(options.prewarm ?? 0, options.maxSessions, logger);
  const pools = [
    ...localPools(installed, options, prewarmed),
    ...(relay ? relayPools(relay, logger) : []),
    ...(containers ? containerPools(containers, options, prewarmed) : []),
    ...otherPools,
  ];
  if (pools.length === 0) throw new DriverSetupError(whyNoSlots(missing, options));
  for (const { name, cause } of missing) logger.warn(`${name} is not offered. ${cause}`);
  if (options.preferHeadlessShell && !installed.some(({ headlessShell }) => headlessShell))
    logger.warn(
      "prefer-headless-shell has no effect: this node needs Chrome, and a chrome-headless-shell of Chrome's major version on PATH",
    );
  return pools;
}

function whyNoSlots(missing: FoundDrivers['missing'], { detectDrivers }: DriverOptions): string {
  const causes = missing.map(({ cause }) => cause);
  if (missing.some(({ isWanted }) => isWanted)) return causes.join('. ');
  if (!detectDrivers) return 'detect-drivers is off, and no driver, image or relay is configured';
  const names = [...new Set(KNOWN_DRIVERS.map(({ executable }) => basename(executable)))].join(', ');
  const advice = `No driver with its browser was found. Put one on PATH (${names}), or configure a driver, an image or a relay`;
  return [advice, ...causes].join('. ');
}
