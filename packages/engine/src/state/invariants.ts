import { sessionCount, WITHHELD } from '../machines/node-machine.js';
import { holdsSlot } from '../machines/session-machine.js';
import type { GridState } from './grid-state.js';

/** What must hold after any event of any log. Returns what does not. */
export function brokenInvariants(state: GridState): string[] {
  const broken: string[] = [];
  for (const session of state.sessions.live()) {
    const { requestId, phase, gatewayId } = session;
    if (holdsSlot(session)) {
      const { nodeId, slot } = session.placement;
      const occupant = state.nodes.getLive(nodeId)?.occupants[slot];
      if (occupant !== requestId) {
        broken.push(
          `${requestId} is ${phase} in slot ${slot} of node ${nodeId}, which holds ${occupant ?? 'nothing'}`,
        );
      }
    } else if (phase !== 'queued') broken.push(`${requestId} is ${phase} without a slot`);
    if ((phase === 'queued' || phase === 'starting') && !state.gateways.getLive(gatewayId)) {
      broken.push(`${requestId} waits on gateway ${gatewayId}, which has left`);
    }
  }
  for (const node of state.nodes.live()) {
    const { nodeId, maxSessions, occupants, links } = node;
    if (sessionCount(node) > maxSessions)
      broken.push(`Node ${nodeId} has more than its ${maxSessions} sessions`);
    for (const [slot, requestId] of Object.entries(occupants)) {
      if (requestId === WITHHELD) continue;
      const placement = state.sessions.getLive(requestId)?.placement;
      if (placement?.nodeId !== nodeId || placement.slot !== Number(slot)) {
        broken.push(`Slot ${slot} of node ${nodeId} is held for ${requestId}, which is not there`);
      }
    }
    for (const gatewayId of links.filter((id) => !state.gateways.getLive(id))) {
      broken.push(`Node ${nodeId} is linked to gateway ${gatewayId}, which has left`);
    }
  }
  return broken;
}
