import { Contents, type Filter, HttpResponse, jsonResponse, type Routable, Route } from '@wdgrid/http';
import { MAX_JSON_BYTES, readJsonBody } from '@wdgrid/webdriver';
import type { Gateway } from '../gateway.js';
import { parseRegistration } from '../http-nodes/registration.js';
import type { NodesFor } from '../views/published-nodes.js';
import { queuedFor } from '../views/team-use.js';
import { whenSettled } from './when-settled.js';

const QUEUE = '/se/grid/newsessionqueue/queue';

/** Selenium Grid's routes for its nodes and its queue. */
export function distributorRoutes(
  { grid, distributor, polledNodes, callerOf }: Gateway,
  forManagement: Filter,
  nodesFor: NodesFor,
): Routable {
  const { state, operations } = grid;
  const settled = whenSettled(grid);
  const reading = Route.combine(
    Route.get('/se/grid/distributor/status').to(
      () => async (request) => jsonResponse({ value: { nodes: await nodesFor(request) } }),
    ),
    Route.get(QUEUE).to(
      () => (request) =>
        jsonResponse({
          value: queuedFor(callerOf(request), state).map(({ requestId, alternatives }) => ({
            requestId,
            capabilities: alternatives,
          })),
        }),
    ),
  );
  const changing = Route.combine(
    Route.delete(QUEUE).to(() => async () => {
      const value = await operations.clearQueue();
      return jsonResponse(
        value > 0
          ? { value, message: 'Cleared the new session request queue', cleared_requests: value }
          : { value, message: 'New session request queue empty. Nothing to clear.' },
      );
    }),
    Route.post('/se/grid/distributor/node').to(() => async (request) => {
      await polledNodes.register(
        parseRegistration(await readJsonBody(Contents.toBytes(request, MAX_JSON_BYTES))),
      );
      return new HttpResponse(200);
    }),
    Route.delete('/se/grid/distributor/node/{id}').to(({ id }) => async () => {
      await distributor.remove(id);
      return new HttpResponse(200);
    }),
    Route.post('/se/grid/distributor/node/{id}/drain').to(({ id }) => async () => {
      const value = await operations.drainNode(id);
      const message = value
        ? 'Node status was successfully set to draining.'
        : 'Unable to drain node. Please check the node exists by using /status. If so, try again.';
      return jsonResponse({ value, message });
    }),
  );
  return Route.combine(reading.with(settled), changing.with(settled).with(forManagement));
}
