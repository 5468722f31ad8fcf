import { availableParallelism } from 'node:os';
import { systemClock } from '@wdgrid/proto';
import { type Capabilities, HEADLESS_SHELL } from '@wdgrid/webdriver';
import type { Logger } from 'pino';
import type { InstalledDriver } from '../discovery/find-drivers.js';
import { LaunchDefaults } from '../launchers/local/launch-defaults.js';
import { LocalLauncher } from '../launchers/local/local-launcher.js';
import type { EndpointSession } from '../sessions/endpoint-session.js';
import type { SlotPool } from '../sessions/session-factory.js';
import { LaunchPacer } from './launch-pacer.js';
import { LocalSessionFactory } from './local-session-factory.js';
import type { PrewarmedBrowsers } from './prewarmed-browsers.js';

export interface LocalPoolOptions {
  readonly managedDownloads?: boolean;
  /** Whether a driver process of each kind is kept ready. */
  readonly spareDriver?: boolean;
  /** How many browsers are. */
  readonly prewarm?: number;
  readonly leanLaunch?: boolean;
  readonly reuseBrowser?: boolean;
  /** Where a lean launch keeps what it makes once. */
  readonly cachesDir?: string | undefined;
  /** Added to the stereotype of each browser that the node launches. */
  readonly stereotypeExtra?: Capabilities;
  /** Added to the launch of each of those browsers. They are the operator's, so they are never refused. */
  readonly browserArgs?: readonly string[];
  readonly maxSessions: number;
  /** Whether a configuration may have more slots than is advised. */
  readonly overrideMaxSessions?: boolean;
  /** Where each session is recorded, so that a restart can clean up after it. */
  readonly sessionsDir: string;
  readonly logger: Logger;
}

/** A pool for each driver that is installed on this machine. */
export function localPools(
  installed: readonly InstalledDriver[],
  options: LocalPoolOptions,
  prewarmedBrowsers: PrewarmedBrowsers<EndpointSession>,
): SlotPool[] {
  const { sessionsDir, leanLaunch, reuseBrowser, logger } = options;
  const defaults = new LaunchDefaults(logger, options.browserArgs);
  const drivers = installed.map((driver): InstalledDriver => {
    const downloads = options.managedDownloads && driver.kind.family ? { 'se:downloadsEnabled': true } : {};
    return {
      ...driver,
      stereotype: {
        ...driver.stereotype,
        ...downloads,
        ...options.stereotypeExtra,
        ...driver.stereotypeExtra,
      },
    };
  });
  const pacer = new LaunchPacer(availableParallelism(), systemClock);
  return drivers.map((driver) => {
    const launcher = new LocalLauncher({
      driver,
      sessionsDir,
      logger,
      keepsSpare: options.spareDriver === true,
      cachesDir: leanLaunch ? options.cachesDir : undefined,
    });
    const close = async () => void (await Promise.all([launcher.close(), prewarmedBrowsers.close()]));
    return {
      name: driver.name,
      browser: driver.browser,
      family: driver.kind.family,
      stereotype: driver.stereotype,
      factory: new LocalSessionFactory({
        driver,
        launcher,
        defaults,
        leanLaunch,
        reuseBrowser,
        prewarmedBrowsers,
        pacer,
        logger,
      }),
      count: slotCount(driver, options),
      // Many a machine has the shell and never uses it, so its spare driver comes with its first session.
      open: () => driver.stereotype.browserName === HEADLESS_SHELL || launcher.prepareSpare(),
      drain: () => void close(),
      close,
    };
  });
}

/** As in Selenium Grid, a configuration may have more slots than its node runs sessions, up to one a CPU. */
function slotCount({ name, kind, maxSessions: own }: InstalledDriver, options: LocalPoolOptions): number {
  const wanted = own ?? options.maxSessions;
  const mayExceed = options.overrideMaxSessions && kind.singleSession !== 'required';
  const advised = kind.singleSession ? 1 : Math.max(options.maxSessions, availableParallelism());
  if (mayExceed || wanted <= advised) return wanted;
  if (own !== undefined) {
    const wayOut =
      kind.singleSession === 'required' ? 'its driver runs no more' : 'set override-max-sessions for more';
    options.logger.warn(`max-sessions of ${name} is capped at ${advised}: ${wayOut}`);
  }
  return advised;
}
