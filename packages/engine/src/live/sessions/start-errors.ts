import type { Ending, StartFailure } from '@wdgrid/proto';
import { notCreated, type SlotMatcher, type WebDriverError } from '@wdgrid/webdriver';
import type { Journal } from '../../journal/journal.js';
import type { Session } from '../../machines/session-machine.js';
import { explainWait } from '../../scheduling/explain-wait.js';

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

/** What a request was waiting for when its time ran out. */
export function explainTimeout(journal: Journal, requestId: string, matches?: SlotMatcher): string {
  const session = journal.state.sessions.get(requestId);
  if (journal.fault || !session) return `The grid cannot start sessions: ${journal.whyStalled()}`;
  if (session.placement) return `Its browser was still starting on ${session.placement.nodeUri}`;
  const failure = session.failures.at(-1);
  const wait = explainWait(journal.state, session, matches);
  return failure ? `${wait}. An earlier start failed: ${failure.message || 'its node went away'}` : wait;
}
