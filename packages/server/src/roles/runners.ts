import type { ServerRole } from '@wdgrid/config';
import type { Service, Setup } from '../service.js';

/** Each is loaded when it is run, so that no role pays for the others at its start. */
export const RUNNERS: Readonly<Record<ServerRole, () => Promise<(setup: Setup) => Promise<Service>>>> = {
  standalone: async () => (await import('./standalone.js')).runStandalone,
  gateway: async () => (await import('./gateway.js')).runGateway,
  agent: async () => (await import('./agent.js')).runAgent,
};
