import { sessionCount } from '@wdgrid/engine';
import { type HttpHandler, jsonResponse } from '@wdgrid/http';
import type { Gateway } from '../gateway.js';
import type { Grid } from '../node.js';

export function readiness(grid: Grid): { ready: boolean; message: string } {
  const hasRoom = [...grid.state.nodes.live()].some(
    (node) => node.phase === 'up' && sessionCount(node) < node.maxSessions,
  );
  if (grid.fault) return { ready: false, message: `Selenium Grid not ready: ${grid.fault}` };
  return { ready: hasRoom, message: hasRoom ? 'Selenium Grid ready.' : 'Selenium Grid not ready.' };
}

export function status({ grid, distributor }: Gateway): HttpHandler {
  return async () => {
    const nodes = (await distributor.getStatus()).nodes.map(({ nodeId: id, externalUri: uri, ...rest }) => ({
      id,
      uri,
      ...rest,
    }));
    return jsonResponse({ value: { ...readiness(grid), nodes } });
  };
}
