import type { MissingDriver, NodeDescription } from './generated/wdgrid/v1/events.js';
import { LINK_CHANNEL_OPTIONS } from './link.js';

type Capabilities = Readonly<Record<string, unknown>>;

export type Availability = 'UP' | 'DRAINING' | 'DOWN';

/** A gateway knows this of a node from the log, and an agent of its own node at first hand. */
export interface NodeFacts
  extends Pick<
    NodeDescription,
    'nodeId' | 'uri' | 'version' | 'os' | 'maxSessions' | 'sessionTimeoutMs' | 'team'
  > {
  readonly slotGroups: readonly { readonly stereotype: Capabilities | undefined; readonly count: number }[];
  readonly missing?: { readonly drivers: readonly MissingDriver[] } | undefined;
}

export interface SlotFacts {
  readonly lastStartedAt: number;
  /** Its id and capabilities are absent while it starts. */
  readonly occupant?: {
    readonly sessionId?: string | null;
    readonly capabilities?: Capabilities | null;
    readonly since: number;
  };
}

/** A node in the shape that Selenium Grid calls NodeStatus. */
export function seleniumNodeStatus(
  node: NodeFacts,
  availability: Availability,
  factsOf: (slot: number) => SlotFacts,
) {
  const { nodeId, uri } = node;
  const stereotypes = node.slotGroups.flatMap(({ stereotype = {}, count }) =>
    Array<Capabilities>(count).fill(stereotype),
  );
  return {
    nodeId,
    externalUri: uri,
    maxSessions: node.maxSessions,
    sessionTimeout: node.sessionTimeoutMs,
    heartbeatPeriod: LINK_CHANNEL_OPTIONS['grpc.keepalive_time_ms'],
    availability,
    version: node.version,
    osInfo: node.os,
    // Selenium Grid has no such field, so a node that lacks nothing has its exact shape.
    ...(node.missing && { missingDrivers: node.missing.drivers }),
    ...(node.team !== undefined && { team: node.team }),
    slots: stereotypes.map((stereotype, slot) => {
      const { lastStartedAt, occupant } = factsOf(slot);
      const session = occupant && {
        sessionId: occupant.sessionId ?? 'reserved',
        capabilities: occupant.capabilities ?? stereotype,
        stereotype,
        start: new Date(occupant.since).toISOString(),
        uri,
      };
      return {
        // Grid's slot ids are UUIDs, and typed clients parse them as such.
        id: { hostId: nodeId, id: nodeId.slice(0, -6) + slot.toString(16).padStart(6, '0') },
        lastStarted: new Date(lastStartedAt).toISOString(),
        session: session ?? null,
        stereotype,
      };
    }),
  };
}

export type SeleniumNodeStatus = ReturnType<typeof seleniumNodeStatus>;
