import type { Session } from '@wdgrid/engine';
import type { SeleniumNodeStatus } from '@wdgrid/proto';
import { GraphQLError } from 'graphql';

/** The values of one query. What is costly is a function, and so made only if it is asked for. */
export function rootOf(
  queue: readonly Session[],
  statuses: readonly SeleniumNodeStatus[],
  grid: { uri: string; version: string },
) {
  const nodes = statuses.map(nodeOf);
  const sessions = nodes.flatMap((node) => node.sessions).filter(({ id }) => id !== 'reserved');
  const sum = (key: 'slotCount' | 'maxSession') => nodes.reduce((total, node) => total + node[key], 0);
  return {
    grid: {
      ...grid,
      totalSlots: sum('slotCount'),
      nodeCount: nodes.length,
      maxSession: sum('maxSession'),
      sessionCount: sessions.length,
      sessionQueueSize: queue.length,
    },
    nodesInfo: { nodes },
    sessionsInfo: {
      sessions,
      sessionQueueRequests: () => queue.map(({ alternatives }) => JSON.stringify(alternatives[0] ?? {})),
    },
    session({ id }: { id: string }) {
      const session = sessions.find((candidate) => candidate.id === id);
      if (session) return session;
      throw new GraphQLError('No ongoing session found with the requested session id.', {
        extensions: { sessionId: id },
      });
    },
  };
}

function nodeOf({ nodeId, externalUri: uri, slots, ...node }: SeleniumNodeStatus) {
  const sessions = slots.flatMap(({ id, session, stereotype, lastStarted }) => {
    if (!session) return [];
    return {
      id: session.sessionId,
      capabilities: () => JSON.stringify(session.capabilities),
      startTime: () => localTime(session.start),
      sessionDurationMillis: () => String(Date.now() - Date.parse(session.start)),
      nodeId,
      uri,
      nodeUri: uri,
      slot: {
        id: id.id,
        stereotype: () => JSON.stringify(stereotype),
        lastStarted: () => localTime(lastStarted),
      },
    };
  });
  const stereotypes = () => {
    const counts = new Map<object, number>();
    for (const { stereotype } of slots) counts.set(stereotype, (counts.get(stereotype) ?? 0) + 1);
    return JSON.stringify(Array.from(counts, ([stereotype, count]) => ({ slots: count, stereotype })));
  };
  return {
    id: nodeId,
    uri,
    sessions,
    stereotypes,
    osInfo: node.osInfo,
    version: node.version,
    status: node.availability,
    maxSession: node.maxSessions,
    slotCount: slots.length,
    sessionCount: sessions.length,
    sessionTimeout: String(node.sessionTimeout),
  };
}

/** `dd/MM/yyyy HH:mm:ss` in this machine's time zone. */
function localTime(instant: string): string {
  return new Date(instant).toLocaleString('en-GB').replace(',', '');
}
