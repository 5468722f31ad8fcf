// Apart from the main entry, so that grpc-js is loaded only by those who use it.

export * from './agent-service.js';
export * from './descriptors.js';
export * from './generated/wdgrid/v1/agent.js';
export * from './generated/wdgrid/v1/grid.js';
