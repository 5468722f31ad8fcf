import { type HttpHandler, jsonResponse } from '@wdgrid/http';
import type { Gateway } from '../gateway.js';
import type { NodesFor } from '../views/published-nodes.js';
import { readiness } from '../views/readiness.js';

export function status({ grid, callerOf }: Gateway, nodesFor: NodesFor): HttpHandler {
  return async (request) => {
    const nodes = (await nodesFor(request)).map(({ nodeId: id, externalUri: uri, ...rest }) => ({
      id,
      uri,
      ...rest,
    }));
    return jsonResponse({ value: { ...readiness(grid, callerOf(request)), nodes } });
  };
}
