export { createGateway, engineDistributor, type Gateway } from './gateway.js';
export type { Grid, Node } from './grid.js';
export { gatewayRoutes } from './routes/gateway-routes.js';
export type { Publish } from './sessions/publish.js';
