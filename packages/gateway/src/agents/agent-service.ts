import { type Metadata, status } from '@grpc/grpc-js';
import { type AgentServiceServer, LINK_PROTOCOL, PROTOCOL_HEADER } from '@wdgrid/proto';
import { AgentLink, type AgentLinkOptions } from './agent-link.js';
import { receiveReply, sendBody } from './body-streams.js';

/** The calls that agents make. */
export function agentService(options: AgentLinkOptions): AgentServiceServer {
  const links = new Map<string, AgentLink>();
  const findExchanges = (token: string) => links.get(token)?.exchanges;
  options.grid.subscribe(({ gateways }) => {
    if (gateways.length > 0) for (const link of links.values()) link.sendPeers();
  });
  return {
    link(call) {
      const details = mismatchIn(call.metadata);
      if (details) {
        options.logger.warn({ peer: call.getPeer() }, `Refused an agent: ${details}`);
        call.emit('error', { code: status.FAILED_PRECONDITION, details });
        return;
      }
      const link: AgentLink = new AgentLink(call, options, () => links.delete(link.token));
      links.set(link.token, link);
    },
    readBody: (call) => sendBody(call, findExchanges),
    writeReply: (call, finish) => receiveReply(call, finish, findExchanges),
  };
}

function mismatchIn(metadata: Metadata): string | undefined {
  const given = Number(metadata.get(PROTOCOL_HEADER)[0] ?? 1);
  if (given === LINK_PROTOCOL) return undefined;
  return `the agent speaks link protocol ${given}, and the gateway ${LINK_PROTOCOL}: upgrade the ${given > LINK_PROTOCOL ? 'gateway' : 'agent'}`;
}
