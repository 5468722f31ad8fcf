export { type DriverConfiguration, DriverSetupError } from './local/find-drivers.js';
export { sweepSessions } from './local/workspace.js';
export { createSlotPools, type DriverOptions } from './slot-pools.js';
