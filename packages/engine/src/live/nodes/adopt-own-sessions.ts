import { type NodeStatus, OWN_LEASE_PREFIX, type OwnSession, requestIdOf } from '@wdgrid/proto';
import { isId, redactCapabilities } from '@wdgrid/webdriver';
import type { Journal } from '../../journal/journal.js';
import type { Session } from '../../machines/session-machine.js';
import type { Change } from '../../state/actor-registry.js';
import type { ManagedNode } from './managed-node.js';

export const isOwnSession = ({ requestId }: Pick<Session, 'requestId'>) =>
  requestId.startsWith(OWN_LEASE_PREFIX);

/**
 * Writes the sessions that were asked of an agent itself into the log, with the events that any session has.
 * Every linked gateway does so, and the first one's count.
 */
export function adoptOwnSessions(journal: Journal, node: ManagedNode, { ownSessions }: NodeStatus): void {
  const limit = node.getStatus().node?.maxSessions ?? 0;
  for (const own of ownSessions.slice(0, 2 * limit)) void adopt(journal, node, own);
}

async function adopt(
  journal: Journal,
  node: ManagedNode,
  { lease, slot, sessionId, ...own }: OwnSession,
): Promise<void> {
  const { nodeId = '', incarnation = 0 } = node.getStatus().node ?? {};
  const requestId = requestIdOf(lease);
  const known = journal.state.sessions.get(requestId);
  const isStarting =
    known?.phase === 'queued' || (known?.phase === 'starting' && known.placement?.nodeId === nodeId);
  if (!isOwnSession({ requestId }) || !isId(requestId) || (known && !isStarting)) return;

  const capabilities = redactCapabilities(own.capabilities ?? {});
  if (!known) {
    void journal.propose({
      $case: 'sessionRequested',
      value: { requestId, alternatives: [capabilities], timeoutMs: 0 },
    });
    void journal.propose({
      $case: 'slotClaimed',
      value: { requestId, attempt: 1, nodeId, incarnation, slot, alternative: 0 },
    });
  }
  if (isId(sessionId)) {
    void journal.propose({
      $case: 'sessionStarted',
      value: { requestId, attempt: 1, sessionId, capabilities },
    });
  }

  await journal.settled();
  const session = journal.state.sessions.get(requestId);
  if (session?.phase !== 'queued' || session.gatewayId !== journal.author) return;
  const ending = { reason: 'killed', detail: 'the grid had given its slot to another request' };
  void journal.propose({ $case: 'sessionStopRequested', value: { requestId, ...ending } });
  node.stop({ lease, ...ending });
}

/** Its client is at its node, so when that goes away it cannot be tried on another. */
export function endIfStranded(journal: Journal, { before, after }: Change<Session>): void {
  if (!before || after.phase !== 'queued' || !isOwnSession(after)) return;
  void journal.propose({
    $case: 'sessionStopRequested',
    value: { requestId: after.requestId, reason: 'node-lost', detail: '' },
  });
}
