import { browserOf, type ContainerImage, messageOf } from '@wdgrid/webdriver';
import type { ContainerHost } from '../containers/container-host.js';
import type { EndpointSession } from '../sessions/endpoint-session.js';
import type { SlotPool } from '../sessions/session-factory.js';
import { ContainerSessionFactory } from './container-session-factory.js';
import type { LocalPoolOptions } from './local-pools.js';
import type { PrewarmedBrowsers } from './prewarmed-browsers.js';

/** The images that an engine has. */
export interface ContainerOffer {
  readonly host: ContainerHost;
  readonly images: readonly ContainerImage[];
}

/** A pool for each image. As in Selenium Grid, each has as many slots as the node runs sessions. */
export function containerPools(
  { host, images }: ContainerOffer,
  { maxSessions, managedDownloads, logger }: LocalPoolOptions,
  prewarmedBrowsers: PrewarmedBrowsers<EndpointSession>,
): SlotPool[] {
  const sweepOrphans = () =>
    host.containers
      .sweepOrphans()
      .catch((error: unknown) =>
        logger.warn(`Other agents' containers were not checked. ${messageOf(error)}`),
      );
  return images.map((listed, index) => {
    const image = {
      ...listed,
      stereotype: { ...(managedDownloads && { 'se:downloadsEnabled': true }), ...listed.stereotype },
    };
    // They share one engine, so the first speaks for all.
    const ofEngine = index === 0 && { open: sweepOrphans, checkHealth: () => host.containers.reconcile() };
    return {
      name: image.image,
      stereotype: image.stereotype,
      count: maxSessions,
      // Such a pool's sessions are given BiDi to be observed, which in Selenoid's Firefox nobody could reach.
      family: browserOf(image.stereotype) === 'firefox' && image.maker === 'selenium' ? 'firefox' : undefined,
      factory: new ContainerSessionFactory({ host, image, prewarmedBrowsers, logger }),
      ...ofEngine,
      drain: () => void prewarmedBrowsers.close(),
      close: () => prewarmedBrowsers.close(),
    };
  });
}
