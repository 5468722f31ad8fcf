import { type SeleniumNodeStatus, seleniumNodeStatus } from '@wdgrid/proto';
import { redactCapabilities } from '@wdgrid/webdriver';
import type { LocalNode } from '../node/local-node.js';

export function statusOf(node: LocalNode): SeleniumNodeStatus {
  const { draining, fault } = node.getStatus();
  const healthy = fault ? 'DOWN' : 'UP';
  return seleniumNodeStatus(
    { ...node.description, team: undefined },
    draining ? 'DRAINING' : healthy,
    (slot) => {
      const leased = node.sessions.inSlot(slot);
      // Anyone may ask an agent for its status, so of a team's session it tells only that the slot is busy.
      const session = leased?.team === undefined ? leased?.session : undefined;
      const occupant = leased && {
        sessionId: session?.id,
        capabilities: session && redactCapabilities(session.capabilities),
        since: leased.since,
      };
      return { lastStartedAt: leased?.since ?? 0, occupant };
    },
  );
}

/** In the shape of Selenium Grid's Session. Nothing unless it is running. */
export function describeSession(node: LocalNode, sessionId: string) {
  const { session, slot = 0, ending } = node.sessions.ofSession(sessionId) ?? {};
  if (!session || ending) return undefined;
  return {
    sessionId,
    capabilities: redactCapabilities(session.capabilities),
    stereotype: redactCapabilities(node.slots[slot]?.stereotype ?? {}),
    start: session.startTime.toISOString(),
    uri: node.description.uri,
  };
}

export function hasCapacity({ availability, slots, maxSessions }: SeleniumNodeStatus): boolean {
  return availability === 'UP' && slots.filter(({ session }) => session).length < maxSessions;
}

/** How many slots of each kind could take a session now, and how many have one. */
export function capacityOf(node: LocalNode, status: SeleniumNodeStatus) {
  const freeSessions = hasCapacity(status)
    ? status.maxSessions - status.slots.filter(({ session }) => session).length
    : 0;
  const groups = node.description.slotGroups.map(({ stereotype: capabilities, count }) => {
    const used = status.slots.filter(
      ({ stereotype, session }) => stereotype === capabilities && session,
    ).length;
    return { capabilities, used, free: Math.min(freeSessions, count - used) };
  });
  return {
    available: groups.map(({ capabilities, free }) => ({ capabilities, count: free })),
    used: groups
      .filter(({ used }) => used > 0)
      .map(({ capabilities, used }) => ({ capabilities, count: used })),
  };
}
