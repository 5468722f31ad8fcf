import type { GatewayJoined, GatewayLeft } from '@wdgrid/proto';
import { type Delivery, type Refusal, refusal } from './step.js';

export function gatewayJoined(delivery: Delivery, { uri, agentAddress }: GatewayJoined): Refusal {
  const { state, author, offset } = delivery;
  if (state.gateways.getLive(author)) return 'the gateway has joined already';
  delivery.gateways.push(
    state.gateways.spawn({ gatewayId: author, uri, agentAddress, joinedOffset: offset }),
  );
  return undefined;
}

export function gatewayLeft(delivery: Delivery, { gatewayId, joinedOffset }: GatewayLeft): Refusal {
  const { state, offset } = delivery;
  const event = { type: 'left', joinedOffset } as const;
  const change = state.gateways.send(gatewayId, event);
  if (!change) return refusal('gateway', state.gateways.get(gatewayId), event);
  delivery.gateways.push(change);

  const ending = delivery.ending('gateway-lost');
  for (const { requestId, gatewayId: holder } of [...state.waiting()]) {
    if (holder === gatewayId) delivery.toSession(requestId, { type: 'gatewayVanished', ending });
  }
  for (const { nodeId, links } of state.nodes.live()) {
    if (links.includes(gatewayId)) delivery.toNode(nodeId, { type: 'unlinked', gatewayId, offset });
  }
  return undefined;
}
