import { describeMissingSession, type Ending, type NodeDescription } from '@wdgrid/proto';
import { messageOf, WebDriverError } from '@wdgrid/webdriver';

/** For a command whose session is not on the node, or is ending. */
export function missingSession(
  { nodeId, uri: nodeUri }: NodeDescription,
  sessionId: string,
  ending: Ending | undefined,
): WebDriverError {
  const message = describeMissingSession(sessionId, ending && { ending, nodeId, nodeUri });
  return new WebDriverError('invalid session id', message);
}

/** For a command during which its session ended. */
export function interrupted(node: NodeDescription, sessionId: string, ending: Ending): WebDriverError {
  if (ending.reason !== 'command-timeout') return missingSession(node, sessionId, ending);
  const message = `The driver did not answer within the node's command-timeout of ${ending.detail}, so the session was ended`;
  return new WebDriverError('timeout', message);
}

/** For a command that got no reply, while its session goes on. */
export function unanswered(cause: unknown): WebDriverError {
  if (cause instanceof WebDriverError) return cause;
  const message = `The driver did not answer (${messageOf(cause)}). The command may have run, and was not sent again`;
  return new WebDriverError('unknown error', message);
}
