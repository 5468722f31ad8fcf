import {
  type Capabilities,
  clientCapabilities,
  isJsonObject,
  notesOf,
  redactText,
  slotMatches,
  withLaunchRemarks,
  withNotes,
} from '@wdgrid/webdriver';
import type { Logger } from 'pino';
import type { Launcher } from '../launchers/launcher.js';
import type { LocalLauncher } from '../launchers/local/local-launcher.js';
import { claimProfileAndPort } from '../launchers/local/profile-and-port.js';
import { KeptBrowser } from '../launchers/reuse/kept-browser.js';
import type { EndpointSession, ProxiedSession } from '../sessions/endpoint-session.js';
import type { CreateSessionRequest, SessionFactory } from '../sessions/session-factory.js';
import { startSession } from '../sessions/start-session.js';
import type { LaunchPacer } from './launch-pacer.js';
import { type LaunchPlanOptions, planLaunch } from './launch-plan.js';
import type { PrewarmedBrowsers } from './prewarmed-browsers.js';

/** So that starting the next spare driver does not hold up a session's answer. */
const SPARE_DELAY_MS = 20;

export interface LocalSessionFactoryOptions extends LaunchPlanOptions {
  readonly launcher: LocalLauncher;
  readonly prewarmedBrowsers: PrewarmedBrowsers<EndpointSession>;
  readonly pacer: LaunchPacer;
  readonly logger: Logger;
}

/** Serves a request on this machine, with a browser that is prewarmed, kept or new. */
export class LocalSessionFactory implements SessionFactory {
  readonly hasSessionFolder = true;
  readonly #options: LocalSessionFactoryOptions;

  constructor(options: LocalSessionFactoryOptions) {
    this.#options = options;
  }

  isSupporting(capabilities: Capabilities): boolean {
    return slotMatches(this.#options.driver.stereotype, capabilities);
  }

  async create({ capabilities: wanted, parameters, signal }: CreateSessionRequest): Promise<ProxiedSession> {
    const { driver, launcher, prewarmedBrowsers, pacer, logger } = this.#options;
    const optionsKey = driver.kind.optionsKey ?? '';
    const plan = planLaunch(wanted, this.#options);
    const claim = await claimProfileAndPort(plan.capabilities, optionsKey);
    const request = { capabilities: claim.capabilities, parameters };
    const key = JSON.stringify([driver.executable, request], inKeyOrder);
    const specFor = (launcherOf: () => Launcher) => ({
      key,
      isRepeatable: claim.isRepeatable,
      launch: (unwanted: AbortSignal) =>
        pacer
          .run(() => startSession(launcherOf(), { ...request, signal: unwanted }), unwanted)
          .finally(() => setTimeout(() => launcher.prepareSpare(), SPARE_DELAY_MS).unref()),
    });
    const spec = specFor(() => (plan.reuses ? new KeptBrowser(launcher, optionsKey, logger) : launcher));
    const session = await prewarmedBrowsers.acquire(spec, signal).catch((error: unknown) => {
      claim.release();
      throw error;
    });
    const told = withLaunchRemarks(withNotes(wanted, claim.notes), [...plan.remarks, ...session.remarks]);
    for (const note of notesOf(told)) logger.warn({ sessionId: session.id }, redactText(note));
    return {
      ...session.withCapabilities(clientCapabilities(driver.stereotype, told, session.capabilities)),
      isSelfContained: claim.isRepeatable,
      stop: () => {
        const stopped = session.stop().then(() => {
          claim.release();
          const keeper = session.keptBy();
          prewarmedBrowsers.release(keeper && specFor(() => keeper));
        });
        if (plan.reuses) prewarmedBrowsers.expectRelease(key, stopped);
        return stopped;
      },
    };
  }
}

function inKeyOrder(_key: string, value: unknown): unknown {
  return isJsonObject(value)
    ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
    : value;
}
