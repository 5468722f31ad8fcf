import {
  type Capabilities,
  clientCapabilities,
  driverCapabilities,
  isTrue,
  slotMatches,
  WebDriverError,
} from '@wdgrid/webdriver';
import type { Logger } from 'pino';
import { messageOf } from '../../message-of.js';
import { EndpointSession } from '../endpoint-session.js';
import type { ActiveSession, CreateSessionRequest, SessionFactory } from '../session-factory.js';
import { DriverProcess } from './driver-process.js';
import { Downloads } from './files/downloads.js';
import { fileRoutes } from './files/file-routes.js';
import { Uploads } from './files/uploads.js';
import type { InstalledDriver } from './find-drivers.js';
import type { LaunchDefaults } from './launch-defaults.js';

const START_LIMIT_MS = 180_000;
const QUIT_LIMIT_MS = 2_000;

export interface DriverFactoryOptions {
  readonly driver: InstalledDriver;
  readonly defaults: LaunchDefaults;
  readonly sessionsDir: string;
  readonly logger: Logger;
}

/** Gives each session a driver process of its own, so that ending one cannot touch another. */
export class DriverFactory implements SessionFactory {
  readonly #options: DriverFactoryOptions;

  constructor(options: DriverFactoryOptions) {
    this.#options = options;
  }

  isSupporting(capabilities: Capabilities): boolean {
    return slotMatches(this.#options.driver.stereotype, capabilities);
  }

  async create({ capabilities: wanted, signal }: CreateSessionRequest): Promise<ActiveSession> {
    const { driver, defaults } = this.#options;
    const asked = defaults.applyTo(driverCapabilities(driver.stereotype, wanted), driver);
    const limit = new AbortController();
    const timer = setTimeout(
      () =>
        limit.abort(new Error(`The browser did not start within the limit of ${START_LIMIT_MS / 1000} s`)),
      START_LIMIT_MS,
    );
    const giveUp = AbortSignal.any([signal, limit.signal]);
    const process = new DriverProcess(this.#options);
    try {
      const endpoint = await process.start(giveUp);
      const managesDownloads = [wanted, driver.stereotype].every((side) =>
        isTrue(side['se:downloadsEnabled']),
      );
      const downloads = managesDownloads ? new Downloads(process.dir) : undefined;
      const granted = await endpoint.newSession((await downloads?.prepare(asked)) ?? asked, giveUp);
      return new EndpointSession({
        id: granted.id,
        capabilities: clientCapabilities(driver.stereotype, wanted, granted.capabilities),
        endpoint,
        quitLimitMs: QUIT_LIMIT_MS,
        died: process.exited.then((how) => process.withOutput(how)),
        intercepted: fileRoutes(new Uploads(process.dir), downloads),
        cleanUp: () => process.remove(),
      });
    } catch (error) {
      await process.remove();
      throw error instanceof WebDriverError ? error : new Error(process.withOutput(messageOf(error)));
    } finally {
      clearTimeout(timer);
    }
  }
}
