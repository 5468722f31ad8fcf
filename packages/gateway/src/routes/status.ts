import { sessionCount } from '@wdgrid/engine';
import { type HttpHandler, jsonResponse } from '@wdgrid/http';
import type { Grid } from '../node.js';
import { nodeStatuses } from '../views/selenium-views.js';

export function readiness(grid: Grid): { ready: boolean; message: string } {
  const hasRoom = [...grid.state.nodes.live()].some(
    (node) => node.phase === 'up' && sessionCount(node) < node.maxSessions,
  );
  if (grid.fault) return { ready: false, message: `Selenium Grid not ready: ${grid.fault}` };
  return { ready: hasRoom, message: hasRoom ? 'Selenium Grid ready.' : 'Selenium Grid not ready.' };
}

export function status(grid: Grid): HttpHandler {
  return async () => {
    await grid.settled();
    const nodes = nodeStatuses(grid.state).map(({ nodeId: id, externalUri: uri, ...rest }) => ({
      id,
      uri,
      ...rest,
    }));
    return jsonResponse({ value: { ...readiness(grid), nodes } });
  };
}
