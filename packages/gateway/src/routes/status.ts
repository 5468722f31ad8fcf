import { type HttpHandler, jsonResponse } from '@wdgrid/http';
import type { Gateway } from '../gateway.js';
import { readiness } from '../views/readiness.js';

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
