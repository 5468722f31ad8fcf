import { type Capabilities, slotMatches } from '@wdgrid/webdriver';
import type { Logger } from 'pino';
import { RelayLauncher, type RelayOptions } from '../launchers/relay-launcher.js';
import { EndpointSession } from '../sessions/endpoint-session.js';
import type { SlotPool } from '../sessions/session-factory.js';
import { startExternalSession } from './external-session.js';

export interface RelayPoolOptions extends RelayOptions {
  readonly configs: readonly { readonly count: number; readonly stereotype: Capabilities }[];
}

/** A pool for each of the relay's configurations. */
export function relayPools(options: RelayPoolOptions, logger: Logger): SlotPool[] {
  const launcher = new RelayLauncher(options);
  const onLeftStarting = () =>
    logger.warn(
      'The relay is still starting a session that nobody wants. It will be deleted when it appears',
    );
  return options.configs.map(({ count, stereotype }, index) => ({
    name: 'Relay',
    stereotype,
    count,
    factory: {
      isSupporting: (capabilities) => slotMatches(stereotype, capabilities),
      create: (request) => startExternalSession(launcher, { ...request, stereotype, onLeftStarting }),
      canResume: (saved) => launcher.canResume(saved),
      resume: ({ saved }) => EndpointSession.resume(launcher, saved),
    },
    // They share one endpoint, so the first speaks for all.
    checkHealth: index === 0 && options.statusEndpoint ? () => launcher.checkHealth() : undefined,
    close: () => launcher.close(),
  }));
}
