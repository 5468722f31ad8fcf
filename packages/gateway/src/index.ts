export { createGateway, engineDistributor, type Gateway } from './gateway.js';
export type { Grid, Node } from './node.js';
export { gatewayRoutes } from './routes/gateway-routes.js';
export type { Publish } from './routes/new-session.js';
