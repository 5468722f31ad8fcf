import { ELEMENT_KEY, objectOf, redactText, redactUrls, textOf } from '@wdgrid/webdriver';
import { BidiObserver } from '../observers/bidi/bidi-observer.js';
import { listOf } from '../observers/protocol-socket.js';
import type { SocketWatcher } from '../websockets/socket-commands.js';
import type { SessionEvidence } from './session-evidence.js';

/** The W3C command that does what each does. */
const COMMANDS = new Map([
  ['browsingContext.locateNodes', 'Find Elements'],
  ['browsingContext.navigate', 'Navigate To'],
  ['browsingContext.reload', 'Refresh'],
  ['browsingContext.traverseHistory', 'Back'],
  ['browsingContext.close', 'Close Window'],
  ['input.performActions', 'Perform Actions'],
]);

/** Lets a session's evidence follow a client that searches and navigates over BiDi, as WebdriverIO does. */
export function watchBidiCommands(evidence: SessionEvidence): SocketWatcher {
  const subscriptions =
    evidence.observer instanceof BidiObserver ? evidence.observer.subscriptions : undefined;
  return {
    hides: subscriptions && ((start) => subscriptions.isOwn(start)),
    onCommand(method, params) {
      const onResult = subscriptions?.onClientCommand(method, params);
      if (onResult) return { onReply: ({ result }) => void onResult(result) };
      if (method === 'script.callFunction') return watchScript(evidence, objectOf(params));
      const command = COMMANDS.get(method);
      const { context, locator, startNodes, url, actions } = objectOf(params);
      if (command === undefined || typeof context !== 'string') return undefined;

      const { type, value } = objectOf(locator);
      const body = { url, actions, using: type === 'css' ? 'css selector' : type, value };
      const scope = listOf(startNodes)[0]?.sharedId;
      const path = scope ? `/element/${textOf(scope)}/elements` : '';
      const time = Date.now();
      return {
        ready: evidence.before(command, path, body),
        onReply({ result, error: code, message }) {
          const error = typeof code === 'string' ? code : undefined;
          const { step, ready } = evidence.after({
            command,
            path,
            body,
            error,
            value: objectOf(result).nodes,
            context,
          });
          const { target = '', foundNothing = false } = step;
          const outcome = { foundNothing, error: error ?? '', message: textOf(message) };
          evidence.record.add({
            time,
            socketCommand: {
              command,
              target: url ? redactText(redactUrls(target)) : target,
              ms: Date.now() - time,
              ...outcome,
            },
          });
          return ready;
        },
      };
    },
  };
}

/** A wait may ask its question by a script. The script itself leaves no trace. */
function watchScript(
  evidence: SessionEvidence,
  { functionDeclaration: script, arguments: given, target }: Record<string, unknown>,
): ReturnType<SocketWatcher['onCommand']> {
  const { context } = objectOf(target);
  if (typeof context !== 'string') return undefined;
  const args = listOf(given).map((each) => (each.sharedId ? { [ELEMENT_KEY]: each.sharedId } : each));
  return {
    onReply({ result }) {
      const { type, result: remote } = objectOf(result);
      if (type !== 'success') return undefined;
      const { value = null } = objectOf(remote);
      const exchange = { command: 'Execute Script', path: '', body: { script, args }, value, context };
      return evidence.after({ ...exchange, error: undefined }).ready;
    },
  };
}
