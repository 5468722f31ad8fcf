export { type FoundDrivers, findDrivers, versionsOf } from './discovery/find-drivers.js';
export { type DriverConfiguration, DriverSetupError } from './discovery/find-programs.js';
export { EvidenceOutbox } from './evidence/evidence-outbox.js';
export type { LinkSecurity } from './link/link-security.js';
export { watchHealth } from './node/health-watch.js';
export { LocalNode } from './node/local-node.js';
export { sessionAt } from './pools/external-session.js';
export { withGridFeatures } from './pools/grid-features.js';
export { createSlotPools, type DriverOptions } from './pools/slot-pools.js';
export { sessionsDirIn } from './processes/session-resources.js';
export { nodeRoutes } from './routes/node-routes.js';
export type { ActiveSession, SlotPool } from './sessions/session-factory.js';
export { Custody, sweepFolder } from './take-over/custody.js';
export { hasKeeper, untilHandedOver, waitingNodeIn } from './take-over/owner.js';
export { runKeeper } from './take-over/run-keeper.js';

/** Loaded when it is called, so that only those who dial a gateway load gRPC. */
export const probeGateway: typeof import('./link/probe-gateway.js').probeGateway = async (...args) =>
  (await import('./link/probe-gateway.js')).probeGateway(...args);
export { ContainerHost } from './containers/container-host.js';
export { readContainerRecord, recordContainers } from './take-over/container-record.js';
