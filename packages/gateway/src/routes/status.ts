import { type GridNode, type GridState, type Session, sessionCount } from '@wdgrid/engine';
import { type HttpHandler, jsonResponse } from '@wdgrid/http';
import { LINK_CHANNEL_OPTIONS } from '@wdgrid/proto';
import type { Capabilities } from '@wdgrid/webdriver';
import type { Grid } from '../node.js';

/** `/status` in Selenium Grid's shape, from the state alone: no node can slow it. */
export function status(grid: Grid): HttpHandler {
  return async () => {
    await grid.settled();
    const nodes = [...grid.state.nodes.live()];
    const ready =
      !grid.fault && nodes.some((node) => node.phase === 'up' && sessionCount(node) < node.maxSessions);
    const notReady = grid.fault ? `Selenium Grid not ready: ${grid.fault}` : 'Selenium Grid not ready.';
    const message = ready ? 'Selenium Grid ready.' : notReady;
    return jsonResponse({
      value: { ready, message, nodes: nodes.map((node) => nodeView(grid.state, node)) },
    });
  };
}

function nodeView(state: GridState, node: GridNode) {
  const stereotypes = node.slotGroups.flatMap(({ stereotype, count }) =>
    Array<Capabilities>(count).fill(stereotype),
  );
  return {
    id: node.nodeId,
    uri: node.uri,
    maxSessions: node.maxSessions,
    sessionTimeout: node.sessionTimeoutMs,
    heartbeatPeriod: LINK_CHANNEL_OPTIONS['grpc.keepalive_time_ms'],
    availability: availabilityOf(node),
    version: node.version,
    osInfo: node.os,
    slots: stereotypes.map((stereotype, slot) => {
      const session = state.sessions.get(node.occupants[slot] ?? '');
      return {
        id: { hostId: node.nodeId, id: slotId(node, slot) },
        lastStarted: new Date(node.lastClaims[slot] ?? 0).toISOString(),
        session: session ? sessionView(session, node, stereotype) : null,
        stereotype,
      };
    }),
  };
}

function availabilityOf({ phase }: GridNode): 'UP' | 'DRAINING' | 'DOWN' {
  if (phase === 'up') return 'UP';
  return phase === 'draining' ? 'DRAINING' : 'DOWN';
}

/** Grid's slot ids are UUIDs, and typed clients parse them as such. */
function slotId({ nodeId }: GridNode, slot: number): string {
  return nodeId.slice(0, -6) + slot.toString(16).padStart(6, '0');
}

function sessionView(session: Session, node: GridNode, stereotype: Capabilities) {
  return {
    sessionId: session.sessionId ?? 'reserved',
    capabilities: session.capabilities ?? stereotype,
    stereotype,
    start: new Date(session.startedAt ?? session.placement?.claimedAt ?? 0).toISOString(),
    uri: node.uri,
  };
}
