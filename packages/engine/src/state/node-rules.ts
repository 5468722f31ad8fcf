import {
  boundedAge,
  leaseOf,
  type NodeDescription,
  type NodeLinked,
  type NodeLost,
  type SlotUse,
} from '@wdgrid/proto';
import { type NodeContext, type NodeEvent, stereotypeOf, WITHHELD } from '../machines/node-machine.js';
import type { Delivery, Refusal } from './step.js';

export interface NodeReference {
  readonly nodeId: string;
  readonly incarnation: number;
}

export function nodeLinked(delivery: Delivery, { node }: NodeLinked): Refusal {
  if (!node?.nodeId) return 'the event names no node';
  const { state, author } = delivery;
  const known = state.nodes.get(node.nodeId);

  if (known && node.incarnation < known.incarnation) return 'the node has restarted since';
  if (known && node.incarnation > known.incarnation) restartNode(delivery, node);
  else if (known && known.phase !== 'lost')
    return delivery.toNode(node.nodeId, { type: 'linked', gatewayId: author });
  else delivery.nodes.push(state.nodes.spawn(newNode(node, author)));
  return undefined;
}

/** Of the sessions that the new incarnation says it has kept, only those count that are still the node's, and that fit. */
function restartNode(delivery: Delivery, node: NodeDescription): void {
  const { state, author, time } = delivery;
  const { nodeId, uri: nodeUri, takeOver } = node;
  const next = newNode(node, author);
  const occupants: Record<number, string> = {};
  const slots = new Map<string, number>();
  const hasRoomAt = (slot: number) =>
    stereotypeOf(next, slot) && !(slot in occupants) && Object.keys(occupants).length < next.maxSessions;
  for (const slot of takeOver?.withheldSlots ?? []) if (hasRoomAt(slot)) occupants[slot] = WITHHELD;
  for (const { lease, slot } of takeOver?.kept ?? []) {
    const requestId = state.findLease(nodeId, lease)?.requestId;
    if (requestId === undefined || slots.has(requestId) || !hasRoomAt(slot)) continue;
    occupants[slot] = requestId;
    slots.set(requestId, slot);
  }

  const others = state.sessionsOn(nodeId).filter(({ requestId }) => !slots.has(requestId));
  delivery.toNode(nodeId, { type: 'left' });
  for (const session of others) {
    const ended = takeOver?.ended.find(({ lease }) => lease === leaseOf(session));
    const ending = ended
      ? { reason: ended.reason, detail: ended.detail, at: time - boundedAge(ended.ageMs) }
      : delivery.ending('node-restarted');
    delivery.toSession(session.requestId, { type: 'nodeVanished', ending });
  }
  delivery.nodes.push(state.nodes.spawn({ ...next, occupants }));
  for (const [requestId, slot] of slots) delivery.toSession(requestId, { type: 'takenOver', nodeUri, slot });
}

export function nodeLeft(delivery: Delivery, node: NodeReference): Refusal {
  return staleness(delivery, node) ?? removeNode(delivery, node.nodeId, { type: 'left' });
}

export function nodeLost(delivery: Delivery, { nodeId, unreachableOffset }: NodeLost): Refusal {
  return removeNode(delivery, nodeId, { type: 'timedOut', unlinkedOffset: unreachableOffset });
}

/** In a log as a team is shown it, another team's session is only a busy slot. */
export function slotUsedByOthers(delivery: Delivery, { nodeId, slot, isBusy }: SlotUse): Refusal {
  const { state, author: gatewayId, time } = delivery;
  if (isBusy) delivery.toNode(nodeId, { type: 'claimed', gatewayId, slot, requestId: WITHHELD, at: time });
  else if (state.nodes.getLive(nodeId)?.occupants[slot] === WITHHELD)
    delivery.toNode(nodeId, { type: 'released', slot, hadStarted: false });
  return undefined;
}

/** Delivers an event that is meant for one incarnation of a node. */
export function toIncarnation(delivery: Delivery, node: NodeReference, event: NodeEvent): Refusal {
  return staleness(delivery, node) ?? delivery.toNode(node.nodeId, event);
}

function staleness({ state }: Delivery, { nodeId, incarnation }: NodeReference): Refusal {
  const known = state.nodes.get(nodeId);
  return known && known.incarnation !== incarnation
    ? 'it is about another incarnation of the node'
    : undefined;
}

function removeNode(delivery: Delivery, nodeId: string, event: NodeEvent): Refusal {
  const occupants = Object.values(delivery.state.nodes.get(nodeId)?.occupants ?? {});
  const refused = delivery.toNode(nodeId, event);
  if (refused) return refused;
  const ending = delivery.ending('node-lost');
  for (const requestId of occupants) delivery.toSession(requestId, { type: 'nodeVanished', ending });
  return undefined;
}

function newNode(node: NodeDescription, gatewayId: string): NodeContext {
  return {
    nodeId: node.nodeId,
    incarnation: node.incarnation,
    uri: node.uri,
    version: node.version,
    os: node.os ?? { name: '', arch: '', version: '' },
    maxSessions: Math.min(node.maxSessions, node.sessionLimit || node.maxSessions),
    ...(node.team !== undefined && { team: node.team }),
    ...(node.polled && { polled: true }),
    ...(node.sessionLimit > 0 && { sessionsLeft: node.sessionLimit }),
    sessionTimeoutMs: node.sessionTimeoutMs,
    slotGroups: node.slotGroups.map(({ stereotype, count }) => ({ stereotype: stereotype ?? {}, count })),
    links: [gatewayId],
    unlinkedOffset: null,
    healthRevision: 0,
    fault: '',
    occupants: {},
    lastClaims: {},
    lastClaimAt: 0,
  };
}
