import { holdsSlot, stereotypeOf } from '@wdgrid/engine';
import { describeMissingSession } from '@wdgrid/proto';
import { invalidArgument, NoSuchSessionError } from '@wdgrid/webdriver';
import type { Grid } from '../grid.js';
import type { MappedSession, SessionMap } from './interfaces.js';

/** The session map as a view of the log, in which the grid's own sessions already are. */
export function logSessionMap(grid: Grid): SessionMap {
  const { state, operations } = grid;
  return {
    async add(session) {
      const own = state.findSession(session.sessionId);
      if (own?.placement?.nodeUri === session.uri) return;
      if (holdsSlot(own)) throw invalidArgument('A session of the grid has that id');
      await operations.route(session);
    },
    async get(sessionId) {
      if (!state.routes.has(sessionId) && !state.findSession(sessionId)) await grid.settled();
      return describeSession(grid, sessionId);
    },
    async remove(sessionId) {
      if (state.routes.has(sessionId)) await operations.unroute(sessionId);
    },
  };
}

/** With the further fields of Selenium Grid's Session. */
function describeSession(
  { state }: Grid,
  sessionId: string,
): MappedSession & { stereotype: unknown; start: string } {
  const route = state.routes.get(sessionId);
  if (route)
    return {
      sessionId,
      uri: route.uri,
      capabilities: route.capabilities,
      stereotype: {},
      start: new Date(route.routedAt).toISOString(),
    };

  const { placement, ending, capabilities, startedAt } = state.findSession(sessionId) ?? {};
  const node = state.nodes.getLive(placement?.nodeId ?? '');
  if (!node || !placement || ending) {
    throw new NoSuchSessionError(
      describeMissingSession(sessionId, placement && ending ? { ...placement, ending } : undefined),
    );
  }
  return {
    sessionId,
    uri: node.uri,
    capabilities: capabilities ?? {},
    stereotype: stereotypeOf(node, placement.slot),
    start: new Date(startedAt ?? 0).toISOString(),
  };
}
