import type {
  SessionEnded,
  SessionRequested,
  SessionStarted,
  SessionStartFailed,
  SessionStopRequested,
  SlotClaimed,
} from '@wdgrid/proto';
import { holdsSlot } from '../machines/session-machine.js';
import { toIncarnation } from './node-rules.js';
import { type Delivery, type Refusal, refusal } from './step.js';

export function sessionRequested(delivery: Delivery, request: SessionRequested): Refusal {
  const { state, author, time } = delivery;
  if (state.sessions.get(request.requestId)) return 'the request id is taken';
  const change = state.sessions.spawn({
    requestId: request.requestId,
    gatewayId: author,
    requestedAt: time,
    deadline: time + request.timeoutMs,
    alternatives: request.alternatives,
    attempt: 0,
    failures: [],
    placement: null,
    sessionId: null,
    capabilities: null,
    startedAt: null,
    ending: null,
    ...(request.team !== undefined && { team: request.team }),
  });
  delivery.recordSession(change);
  return undefined;
}

/** A claim needs the consent of the session, its team's quota and the node, and changes all or none. */
export function slotClaimed(delivery: Delivery, claim: SlotClaimed): Refusal {
  const { state, author: gatewayId, time } = delivery;
  const { requestId, attempt, nodeId, slot, alternative } = claim;
  const nodeUri = state.nodes.get(nodeId)?.uri ?? '';
  const placement = { nodeId, nodeUri, slot, alternative, claimedAt: time };
  const claimed = { type: 'claimed', attempt, gatewayId, placement } as const;

  if (!state.sessions.can(requestId, claimed))
    return refusal('session', state.sessions.get(requestId), claimed);
  const team = state.sessions.get(requestId)?.team;
  if (state.teams.isAtQuota(team)) return 'its team has as many sessions as it may';
  const refused = toIncarnation(delivery, claim, { type: 'claimed', gatewayId, slot, requestId, at: time });
  if (refused) return refused;
  state.teams.takeTurn(team, state.nodes.getLive(nodeId));
  return delivery.toSession(requestId, claimed);
}

export function sessionStarted(delivery: Delivery, start: SessionStarted): Refusal {
  const { state, time } = delivery;
  const { requestId, attempt, sessionId, capabilities = {} } = start;
  const started = { type: 'started', attempt, sessionId, capabilities, at: time } as const;

  // Drivers choose the ids. Two sessions under one id would get each other's commands.
  if (holdsSlot(state.findSession(sessionId)) && state.sessions.can(requestId, started)) {
    const ending = delivery.ending(
      'start-failed',
      `the driver gave it the id of another session, ${sessionId}`,
    );
    return delivery.toSession(requestId, { type: 'stopRequested', ending });
  }
  return delivery.toSession(requestId, started);
}

export function sessionStartFailed(delivery: Delivery, failure: SessionStartFailed): Refusal {
  const { requestId, attempt, message, nodeAtFault } = failure;
  const ending = delivery.ending('start-failed', message);
  return delivery.toSession(requestId, { type: 'startFailed', attempt, nodeAtFault, ending });
}

export function sessionStopRequested(delivery: Delivery, stop: SessionStopRequested): Refusal {
  const ending = { reason: stop.reason, detail: stop.detail, at: delivery.time };
  return delivery.toSession(stop.requestId, { type: 'stopRequested', ending });
}

export function sessionEnded(delivery: Delivery, end: SessionEnded): Refusal {
  const ending = { reason: end.reason, detail: end.detail, at: delivery.time - end.ageMs };
  return delivery.toSession(end.requestId, { type: 'stopped', attempt: end.attempt, ending });
}
