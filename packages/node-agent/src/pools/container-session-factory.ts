import {
  type Capabilities,
  type ContainerImage,
  clientCapabilities,
  driverCapabilities,
  isForDevice,
  notesOf,
  omit,
  redactText,
  relayCapabilities,
  SELENOID_OPTIONS,
  slotMatches,
  textOf,
  withLaunchRemarks,
  withNotes,
} from '@wdgrid/webdriver';
import type { Logger } from 'pino';
import type { ContainerHost } from '../containers/container-host.js';
import { SessionAssets } from '../containers/session-assets.js';
import { CONTAINER_NAME, ContainerLauncher } from '../launchers/container/container-launcher.js';
import { sessionNeedsOf } from '../launchers/container/session-needs.js';
import { EndpointSession, type ProxiedSession } from '../sessions/endpoint-session.js';
import type { CreateSessionRequest, SessionFactory } from '../sessions/session-factory.js';
import { startSession } from '../sessions/start-session.js';
import type { Resumption, Saved } from '../take-over/saved.js';
import { launchKeyOf } from './launch-key.js';
import type { PrewarmedBrowsers } from './prewarmed-browsers.js';

const NO_WAY_IN =
  'This image offers neither CDP nor BiDi outside of its container, so the session has no BiDi, page evidence or video';

export interface ContainerSessionFactoryOptions {
  readonly host: ContainerHost;
  readonly image: ContainerImage;
  readonly prewarmedBrowsers: PrewarmedBrowsers<EndpointSession>;
  readonly logger: Logger;
}

/** Serves a request with a container that is prewarmed or new. */
export class ContainerSessionFactory implements SessionFactory {
  readonly isInContainer = true;
  readonly #options: ContainerSessionFactoryOptions;
  readonly #launcher: ContainerLauncher;
  readonly #assets: SessionAssets;

  constructor(options: ContainerSessionFactoryOptions) {
    this.#options = options;
    this.#launcher = new ContainerLauncher(options.host, options.image);
    this.#assets = new SessionAssets(options.host);
  }

  isSupporting(capabilities: Capabilities): boolean {
    return slotMatches(this.#options.image.stereotype, capabilities);
  }

  async create({ capabilities: wanted, parameters, signal }: CreateSessionRequest): Promise<ProxiedSession> {
    const { host, image, prewarmedBrowsers, logger } = this.#options;
    // Every stereotype may have it, and only a session that asks for it is to have its downloads managed.
    const stereotype = omit(image.stereotype, 'se:downloadsEnabled');
    const { notes, ...needs } = sessionNeedsOf(image, { ...stereotype, ...wanted });
    const request = { capabilities: innerCapabilities(image, stereotype, wanted), parameters };
    const launcher = new ContainerLauncher(host, image, needs);
    const session = await prewarmedBrowsers.acquire(
      {
        key: launchKeyOf(image, needs, request),
        isRepeatable: true,
        launch: (unwanted) => startSession(launcher, { ...request, signal: unwanted }),
      },
      signal,
    );

    const { webSocketUrl, 'se:cdp': cdp, [CONTAINER_NAME]: name } = session.capabilities;
    const isClosed = image.maker === 'selenoid' && !webSocketUrl && !cdp;
    const told = withLaunchRemarks(withNotes(wanted, [...notes, ...(isClosed ? [NO_WAY_IN] : [])]), [
      `It runs in the container ${name}, of the image ${image.image}`,
    ]);
    for (const note of notesOf(told)) logger.warn({ sessionId: session.id }, redactText(note));
    // The grid adds these itself. A container's own would tell of what only it can see.
    const granted = omit(session.capabilities, 'wdgrid:notes', 'wdgrid:launch');
    const proxied = session.withCapabilities(clientCapabilities(stereotype, told, granted));
    await this.#assets.saveCapabilities(proxied.id, proxied.capabilities);
    return this.#counted(proxied);
  }

  canResume(saved: Saved): boolean {
    return this.#launcher.canResume(saved);
  }

  resume({ saved }: Resumption): ProxiedSession {
    const session = EndpointSession.resume(this.#launcher, saved);
    this.#options.prewarmedBrowsers.adopt();
    return this.#counted(session);
  }

  #counted(session: ProxiedSession): ProxiedSession {
    return {
      ...session,
      isSelfContained: true,
      stop: async () => {
        await this.#assets.saveOutput(session.id, textOf(session.capabilities[CONTAINER_NAME]));
        await session.stop();
        this.#options.prewarmedBrowsers.release();
      },
    };
  }
}

/** What the server in the container is asked for. What the grid sees to is left out, so that tests with other names can share a prewarmed one. */
function innerCapabilities(
  { maker }: ContainerImage,
  stereotype: Capabilities,
  wanted: Capabilities,
): Capabilities {
  const merged = (isForDevice({ ...stereotype, ...wanted }) ? relayCapabilities : driverCapabilities)(
    stereotype,
    wanted,
  );
  const isTheGrids = (key: string) =>
    // Selenoid's Firefox image runs Selenoid, which reads keys in any case, and would obey `env`.
    key.toUpperCase() === SELENOID_OPTIONS.toUpperCase() ||
    (key.startsWith('se:') && (key !== 'se:downloadsEnabled' || maker !== 'selenium'));
  return omit(merged, ...Object.keys(merged).filter(isTheGrids));
}
