export type { Finding } from './doctor/check.js';
export { CONSOLE_DIR, readBuildId, VERSION } from './installation.js';
export { createLogger } from './logger.js';
export { GridApi } from './operator-client/grid-api.js';
export { checkHealth, listNodes, requestDrain } from './operator-client/operations.js';
export { discoverPlugins, loadPlugins } from './plugins/load-plugins.js';
export { failedToLoad } from './plugins/plugin-calls.js';
export { RUNNERS } from './roles/runners.js';
export { aborted, type Service } from './service.js';
export { tuneMemory } from './tune-memory.js';
export { isForUser } from './user-errors.js';
export { indexDirOf } from './wiring/open-index.js';
export { openHistory } from './wiring/open-log.js';

/** Loaded when it is called, so that no server pays for it at its start. */
export const runDoctor: typeof import('./doctor/run-doctor.js').runDoctor = async (...args) =>
  (await import('./doctor/run-doctor.js')).runDoctor(...args);
export { telemetryOf } from './telemetry/telemetry.js';
