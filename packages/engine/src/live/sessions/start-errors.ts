import type { Ending, StartFailure } from '@wdgrid/proto';
import { notCreated, redactText, type SlotMatcher, type WebDriverError } from '@wdgrid/webdriver';
import type { Journal } from '../../journal/journal.js';
import type { Session } from '../../machines/session-machine.js';
import { explainUnsupported, explainWait } from '../../scheduling/explain-wait.js';
import { stayingNodes } from '../../scheduling/policy.js';
import type { ManagedNode } from '../nodes/managed-node.js';
import type { NodeLinks } from '../nodes/node-links.js';

const MAX_MISSING_NAMED = 3;

/** What a client is told when its request ends without a session. */
export function endingError(
  ending: Omit<Ending, 'at'>,
  session?: Session,
  failure?: StartFailure,
): WebDriverError {
  return Object.assign(describe(ending, session, failure), { reason: ending.reason });
}

function describe(
  { reason, detail }: Omit<Ending, 'at'>,
  session?: Session,
  failure?: StartFailure,
): WebDriverError {
  const node = session?.placement?.nodeUri;
  const tries = session && session.attempt > 1 ? `, attempt ${session.attempt}` : '';
  switch (reason) {
    case 'queue-timeout':
      return notCreated(`New session request timed out. ${detail}`);
    case 'queue-full':
      return notCreated(`The queue is full. ${detail}`);
    case 'unsupported':
      return notCreated(`No nodes support the capabilities in the request. ${detail}`);
    case 'log-failed':
      return notCreated(`The grid cannot start sessions: ${detail}`);
    case 'gateway-lost':
      return notCreated('The gateway is shutting down');
    case 'start-failed':
      return notCreated(
        `Error while creating session with the driver service. ${detail} (node ${node}${tries})`,
        failure?.error === 'invalid argument' ? 'invalid argument' : 'session not created',
      );
    case 'killed':
      return notCreated(node ? `The request ended as killed: ${detail} (node ${node}${tries})` : detail);
    default:
      return notCreated(
        `The request ended as ${reason}${detail && `: ${detail}`}${node ? ` (node ${node}${tries})` : ''}`,
      );
  }
}

/** For a request that no node supports: what nodes were meant to offer and could not, which may be the cause. */
export function explainMissing(
  journal: Journal,
  links: NodeLinks<ManagedNode>,
  team: string | undefined,
): string {
  const missing = stayingNodes(journal.state, team).flatMap(
    ({ nodeId }) => links.get(nodeId)?.getStatus().node?.missing?.drivers ?? [],
  );
  const causes = [...new Set(missing.map(({ name, cause }) => `${name}: ${redactText(cause, 300)}`))];
  return causes.length === 0 ? '' : `. Not on offer: ${causes.slice(0, MAX_MISSING_NAMED).join('; ')}`;
}

/** What a request was waiting for when its time ran out. */
export function explainTimeout(
  journal: Journal,
  links: NodeLinks<ManagedNode>,
  requestId: string,
  matches?: SlotMatcher,
): string {
  const session = journal.state.sessions.get(requestId);
  if (journal.fault || !session) return `The grid cannot start sessions: ${journal.whyStalled()}`;
  if (session.placement) return `Its browser was still starting on ${session.placement.nodeUri}`;
  const failure = session.failures.at(-1);
  const unsupported = explainUnsupported(journal.state, session, matches);
  const wait =
    unsupported === undefined
      ? explainWait(journal.state, session, matches)
      : unsupported + explainMissing(journal, links, session.team);
  return failure ? `${wait}. An earlier start failed: ${failure.message || 'its node went away'}` : wait;
}
