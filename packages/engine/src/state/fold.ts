import type { Event } from '@wdgrid/proto';
import type { LogRecord } from '../log/event-log.js';
import { decodeEvent, type EventBody } from './format.js';
import { gatewayJoined, gatewayLeft } from './gateway-rules.js';
import type { GridState } from './grid-state.js';
import { nodeLeft, nodeLinked, nodeLost, slotUsedByOthers, toIncarnation } from './node-rules.js';
import { sessionRouted, sessionUnrouted } from './route-rules.js';
import {
  sessionEnded,
  sessionRequested,
  sessionStarted,
  sessionStartFailed,
  sessionStopRequested,
  slotClaimed,
} from './session-rules.js';
import { Delivery, type Refusal, type Step } from './step.js';

/** The refusal of a repeat, and of an event that overtook an earlier one and will be appended again. */
export const OUT_OF_SEQUENCE = 'it is not the next event of its author';

/** Applies the next record to the state. It uses no clock, randomness or I/O, so every reader agrees. */
export function fold(state: GridState, record: LogRecord): Step {
  const { offset } = record;
  const event = decodeEvent(record);
  state.offset = offset + 1;
  if (!event) return { offset, event, refusal: 'it is not an event', gateways: [], nodes: [], sessions: [] };

  const delivery = new Delivery(state, offset, event.author, event.time.getTime());
  const refusal = admit(state, event) ?? deliver(delivery, event.body);
  return {
    offset,
    event,
    refusal,
    gateways: delivery.gateways,
    nodes: delivery.nodes,
    sessions: delivery.sessions,
  };
}

/** A gateway that the grid thinks dead may still report facts, but may take on nothing and judge no other. */
const FOR_MEMBERS_ONLY = new Set<EventBody['$case'] | undefined>([
  'gatewayLeft',
  'nodeLinked',
  'sessionRequested',
]);

function admit(state: GridState, { author, sequence, body }: Event): Refusal {
  const last = state.sequences.get(author);
  if (last === undefined && body?.$case !== 'gatewayJoined') return 'its author has not joined the grid';
  if (last !== undefined && sequence !== last + 1) return OUT_OF_SEQUENCE;
  state.sequences.set(author, sequence);
  return FOR_MEMBERS_ONLY.has(body?.$case) && !state.gateways.getLive(author)
    ? 'its author has left the grid'
    : undefined;
}

function deliver(delivery: Delivery, body: EventBody | undefined): Refusal {
  const { author: gatewayId, offset } = delivery;
  switch (body?.$case) {
    case 'gatewayJoined':
      return gatewayJoined(delivery, body.value);
    case 'gatewayLeft':
      return gatewayLeft(delivery, body.value);
    case 'teamsChanged':
      return void delivery.state.teams.replace(body.value.teams);
    case 'withheld':
      return body.value.slot && slotUsedByOthers(delivery, body.value.slot);
    case 'nodeLinked':
      return nodeLinked(delivery, body.value);
    case 'nodeUnlinked':
      return toIncarnation(delivery, body.value, { type: 'unlinked', gatewayId, offset });
    case 'nodeHealthChanged':
      return toIncarnation(delivery, body.value, { ...body.value, type: 'healthChanged' });
    case 'nodeDrainStarted':
      return toIncarnation(delivery, body.value, { type: 'drainStarted' });
    case 'nodeLeft':
      return nodeLeft(delivery, body.value);
    case 'nodeLost':
      return nodeLost(delivery, body.value);
    case 'nodeRemoved':
      return toIncarnation(delivery, body.value, { type: 'removed' });
    case 'sessionRouted':
      return sessionRouted(delivery, body.value);
    case 'sessionUnrouted':
      return sessionUnrouted(delivery, body.value);
    case 'sessionRequested':
      return sessionRequested(delivery, body.value);
    case 'slotClaimed':
      return slotClaimed(delivery, body.value);
    case 'sessionStarted':
      return sessionStarted(delivery, body.value);
    case 'sessionStartFailed':
      return sessionStartFailed(delivery, body.value);
    case 'sessionStopRequested':
      return sessionStopRequested(delivery, body.value);
    case 'sessionEnded':
      return sessionEnded(delivery, body.value);
    case 'sessionAnnotated':
      return undefined;
    case undefined:
      return 'its type is unknown to this release';
  }
}
