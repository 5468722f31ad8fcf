// Turns what a node reports into events.
import { boundedAge, type NodeStatus, type SessionEnding } from '@wdgrid/proto';
import { redactText } from '@wdgrid/webdriver';
import type { Journal } from '../../journal/journal.js';
import type { NodeReference } from '../../state/node-rules.js';
import { isOwnSession } from './adopt-own-sessions.js';

export function recordStatus(journal: Journal, node: NodeReference, status: NodeStatus): void {
  const { draining, fault, healthRevision: revision } = status;
  if (draining) void journal.propose({ $case: 'nodeDrainStarted', value: node });
  else if (revision > 0)
    void journal.propose({
      $case: 'nodeHealthChanged',
      value: { ...node, revision, fault: redactText(fault) },
    });
}

export function recordEnding(
  journal: Journal,
  nodeId: string,
  { lease, reason, detail, ...ending }: SessionEnding,
): void {
  const session = journal.state.findLease(nodeId, lease);
  // One that is still starting in the log is asked after again once it runs, unless no gateway awaits its start.
  if (!session || (session.phase === 'starting' && !isOwnSession(session))) return;

  const { requestId, attempt } = session;
  const ageMs = boundedAge(ending.ageMs);
  const value = { requestId, attempt, reason: redactText(reason), detail: redactText(detail), ageMs };
  if (session.phase === 'starting') void journal.propose({ $case: 'sessionStopRequested', value });
  void journal.propose({ $case: 'sessionEnded', value });
}
