const ENDINGS = {
  'client-quit': 'the client quit it',
  'client-gone': 'the client left before it was ready',
  'queue-timeout': 'it was not ready within session-request-timeout',
  'queue-full': 'its team had as many requests waiting as it may',
  unsupported: 'no node supports its capabilities',
  'log-failed': 'the event log could not be written',
  'start-failed': 'its browser did not start',
  'idle-timeout': 'it was idle for longer than session-timeout',
  'max-duration': 'it reached its maximum duration',
  'command-timeout': 'a command took longer than command-timeout',
  'driver-crashed': 'its driver or browser died',
  'node-lost': 'its node was lost',
  'node-restarted': 'its node restarted',
  'gateway-lost': 'the gateway that held its request stopped',
  killed: 'it was killed',
} as const;

/** The `reason` fields are text, so that a reason from a later release passes through unharmed. */
export type EndReason = keyof typeof ENDINGS;

export interface Ending {
  readonly reason: string;
  readonly detail: string;
  /** Milliseconds since the epoch. */
  readonly at: number;
}

/** Any ending is younger than a year, and a far larger age would be no date. */
export const boundedAge = (ageMs: number) => Math.min(Math.max(0, ageMs), 365 * 86_400_000);

const isEndReason = (reason: string): reason is EndReason => Object.hasOwn(ENDINGS, reason);

export const END_REASONS = Object.keys(ENDINGS).filter(isEndReason);

/** The reason, and what it means. */
export function describeEnding({ reason, detail }: Ending): string {
  const cause = [isEndReason(reason) ? ENDINGS[reason] : '', detail].filter(Boolean).join(': ');
  return `${reason} (${cause})`;
}

/** The message of `invalid session id`. It starts as Selenium Grid's does, because clients look for that. */
export function describeMissingSession(
  sessionId: string,
  ended?: { ending: Ending; nodeId: string; nodeUri: string },
): string {
  const missing = `Unable to find session with ID: ${sessionId}`;
  if (!ended) return missing;
  const when = new Date(ended.ending.at).toISOString();
  return `${missing}. It ended at ${when} on node ${ended.nodeId} (${ended.nodeUri}) as ${describeEnding(ended.ending)}`;
}

/** `client-quit` has a detail if the client closed its browser some other way, and so has its quit still to send. */
export const wasQuit = (ending: Ending | null | undefined) =>
  ending?.reason === 'client-quit' && ending.detail === '';

/** On a node's 404 for a quit: it has the session on record, and has answered a quit for it before. */
export const ALREADY_QUIT_HEADER = 'X-Wdgrid-Already-Quit';

export const CLOSE_CODES = { normal: 1000, goingAway: 1001, error: 1011, restart: 1012 } as const;

/** The close frame for the WebSockets of a session that has ended. */
export function closeOf(ending: Ending): { code: number; reason: string } {
  const reason = `The session ended as ${describeEnding(ending)}`;
  if (ending.reason === 'client-quit') return { code: CLOSE_CODES.normal, reason };
  const isFault = /^(?:driver|node)-/.test(ending.reason);
  return { code: isFault ? CLOSE_CODES.error : CLOSE_CODES.goingAway, reason };
}
