export { AgentServer } from './agents/agent-server.js';
export type { Grid, Node } from './node.js';
export { gatewayRoutes } from './routes/gateway-routes.js';
