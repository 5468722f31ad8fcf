import { type Caller, OPERATOR, reservationFor, sees } from '@wdgrid/engine';
import type { HttpRequest } from '@wdgrid/http';
import { mapSessionCapabilities, type SeleniumNodeStatus } from '@wdgrid/proto';
import type { CallerOf } from '../callers.js';
import type { Grid } from '../grid.js';
import type { Distributor } from '../sessions/interfaces.js';
import type { Publish } from '../sessions/publish.js';

interface NodeSource {
  readonly grid: Grid;
  readonly distributor: Distributor<never>;
  readonly callerOf: CallerOf;
}

export type NodesFor = (request: HttpRequest) => Promise<SeleniumNodeStatus[]>;

/** The nodes as the caller is shown them: a slot that another team has looks like one whose browser is still starting. */
export async function nodesSeenBy(
  caller: Caller,
  { grid, distributor }: NodeSource,
): Promise<readonly SeleniumNodeStatus[]> {
  const { nodes } = await distributor.getStatus();
  if (caller === OPERATOR) return nodes;
  return nodes.map((node) => ({
    ...reservationFor(caller, node),
    slots: node.slots.map((slot) => {
      const { session, stereotype, lastStarted: start } = slot;
      if (!session || sees(caller, grid.state.findSession(session.sessionId))) return slot;
      return {
        ...slot,
        session: { sessionId: 'reserved', capabilities: stereotype, stereotype, start, uri: session.uri },
      };
    }),
  }));
}

/** Those, with their sessions' WebSockets at addresses that the request's client can reach. */
export function publishedNodes(gateway: NodeSource, publish: Publish): NodesFor {
  return async (request) =>
    (await nodesSeenBy(gateway.callerOf(request), gateway)).map((node) =>
      mapSessionCapabilities(node, (id, capabilities) => publish(request, id, capabilities, undefined, true)),
    );
}
