export * from './endings.js';
export type * from './generated/wdgrid/v1/agent.js';
export * from './generated/wdgrid/v1/events.js';
export type * from './generated/wdgrid/v1/grid.js';
export * from './link.js';
export * from './selenium-status.js';
