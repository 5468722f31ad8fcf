import type { GridNode, GridState } from '@wdgrid/engine';
import { type Availability, type SeleniumNodeStatus, seleniumNodeStatus } from '@wdgrid/proto';

/** The nodes in Selenium Grid's shape, from the state alone: no node can slow it. */
export function nodeStatuses(state: GridState): SeleniumNodeStatus[] {
  return [...state.nodes.live()]
    .filter(({ phase }) => phase !== 'removed')
    .map((node) => nodeStatus(state, node));
}

function nodeStatus(state: GridState, node: GridNode): SeleniumNodeStatus {
  return seleniumNodeStatus(node, availabilityOf(node), (slot) => {
    const session = state.sessions.get(node.occupants[slot] ?? '');
    const occupant = session && { ...session, since: session.startedAt ?? session.placement?.claimedAt ?? 0 };
    return { lastStartedAt: node.lastClaims[slot] ?? 0, occupant };
  });
}

function availabilityOf({ phase }: GridNode): Availability {
  if (phase === 'up') return 'UP';
  return phase === 'draining' ? 'DRAINING' : 'DOWN';
}
