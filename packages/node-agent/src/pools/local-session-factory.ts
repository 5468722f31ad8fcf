import {
  type Capabilities,
  clientCapabilities,
  notesOf,
  redactText,
  slotMatches,
  withLaunchRemarks,
  withNotes,
} from '@wdgrid/webdriver';
import type { Logger } from 'pino';
import type { Launcher } from '../launchers/launcher.js';
import type { LocalLauncher } from '../launchers/local/local-launcher.js';
import { claimProfileAndPort, holdAgain } from '../launchers/local/profile-and-port.js';
import { isInKeptBrowser, KeptBrowser } from '../launchers/reuse/kept-browser.js';
import { EndpointSession, type ProxiedSession } from '../sessions/endpoint-session.js';
import type { CreateSessionRequest, SessionFactory } from '../sessions/session-factory.js';
import { startSession } from '../sessions/start-session.js';
import { type Resumption, type Saved, savedPart } from '../take-over/saved.js';
import { launchKeyOf } from './launch-key.js';
import type { LaunchPacer } from './launch-pacer.js';
import { type LaunchPlanOptions, planLaunch } from './launch-plan.js';
import type { PrewarmedBrowsers } from './prewarmed-browsers.js';

/** So that starting the next spare driver does not hold up a session's answer. */
const SPARE_DELAY_MS = 20;
const CLAIM = savedPart<{ readonly held: readonly string[]; readonly isRepeatable: boolean }>('claim');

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

  async create({
    capabilities: wanted,
    parameters,
    team,
    signal,
  }: CreateSessionRequest): Promise<ProxiedSession> {
    const { driver, launcher, prewarmedBrowsers, pacer, logger } = this.#options;
    const optionsKey = driver.kind.optionsKey ?? '';
    const plan = planLaunch(wanted, this.#options);
    const claim = await claimProfileAndPort(plan.capabilities, optionsKey);
    const request = { capabilities: claim.capabilities, parameters };
    const key = launchKeyOf(driver.executable, request, plan.reuses && team);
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
    const proxied = session.withCapabilities(
      clientCapabilities(driver.stereotype, told, session.capabilities),
    );
    const claimed = CLAIM.of({ held: claim.held, isRepeatable: claim.isRepeatable });
    return {
      ...proxied,
      save: () => {
        const saved = proxied.save?.();
        return saved && { ...saved, ...claimed };
      },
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

  canResume(saved: Saved): boolean {
    return this.#options.launcher.canResume(saved);
  }

  resume({ saved }: Resumption): ProxiedSession {
    const { driver, launcher, prewarmedBrowsers, logger } = this.#options;
    const session = EndpointSession.resume(
      isInKeptBrowser(saved) ? new KeptBrowser(launcher, driver.kind.optionsKey ?? '', logger) : launcher,
      saved,
    );
    const { held = [], isRepeatable } = CLAIM.in(saved) ?? {};
    const release = holdAgain(held);
    prewarmedBrowsers.adopt();
    return {
      ...session,
      isSelfContained: isRepeatable,
      stop: async () => {
        await session.stop();
        release();
        prewarmedBrowsers.release();
      },
    };
  }
}
