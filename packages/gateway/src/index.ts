export { TEAM_ATTRIBUTE } from './callers.js';
export { createGateway, engineDistributor, type Gateway } from './gateway.js';
export type { Grid, Node } from './grid.js';
export { gatewayRoutes } from './routes/gateway-routes.js';
export type { Publish } from './sessions/publish.js';
export { serverSpans } from './telemetry/server-spans.js';
export type { Span, SpanOptions, TraceContext, Tracing } from './telemetry/tracing.js';
