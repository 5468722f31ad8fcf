import { jsonResponse, type Routable, Route, textResponse } from '@wdgrid/http';
import type { LocalNode } from './node/local-node.js';

/** What the agent serves on its own port. */
export function nodeRoutes(node: LocalNode): Routable {
  const hasCapacity = () => {
    const { leases, draining, fault } = node.getStatus();
    return !draining && !fault && leases.length < node.description.maxSessions;
  };
  return Route.combine(
    Route.get('/status').to(() => () => {
      const ready = hasCapacity();
      return jsonResponse({ value: { ready, message: ready ? 'Ready' : 'No free slots available' } });
    }),
    Route.get('/readyz').to(
      () => () =>
        hasCapacity()
          ? textResponse('Node has capacity available')
          : textResponse('Node has no capacity available', 503),
    ),
  );
}
