export {
  createSlotPools,
  type DriverConfiguration,
  type DriverOptions,
  DriverSetupError,
  sweepSessions,
} from './drivers/index.js';
export { sessionAt } from './drivers/session-at.js';
export type { ActiveSession, SlotPool } from './drivers/session-factory.js';

export type { LinkSecurity } from './link/link-security.js';
export { watchHealth } from './node/health-watch.js';
export { LocalNode } from './node/local-node.js';
export { nodeRoutes } from './routes/node-routes.js';
export { equip } from './session/equip.js';
