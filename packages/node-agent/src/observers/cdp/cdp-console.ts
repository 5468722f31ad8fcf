import { objectOf, textOf } from '@wdgrid/webdriver';
import type { Report } from '../page-observer.js';
import { listOf, type Params } from '../protocol-socket.js';
import { stackOf } from '../stack.js';
import type { CdpFrames, Handlers, Target } from './cdp-frames.js';

const LEVELS = new Map([
  ['error', 'error'],
  ['assert', 'error'],
  ['warning', 'warning'],
]);

export function consoleHandlers(report: Report, frames: CdpFrames, since: number): Handlers {
  const latest = new WeakMap<Target, Record<string, number>>();
  /** A domain that is enabled again repeats what it has kept. */
  const isNew = (target: Target, kind: string, timestamp: unknown) => {
    const times = latest.get(target) ?? {};
    latest.set(target, times);
    if (Number(timestamp) < (times[kind] ?? since)) return false;
    times[kind] = Number(timestamp);
    return true;
  };
  return {
    'Runtime.consoleAPICalled'({ type, args, stackTrace, timestamp, executionContextId }, target) {
      const level = LEVELS.get(textOf(type));
      if (!level || !isNew(target, 'console', timestamp)) return;
      const text = listOf(args).slice(0, 20).map(textOfValue).join(' ');
      const inFrame = frames.isInFrame(target, executionContextId);
      report({ window: target.window, console: { level, text, url: stackOf(stackTrace).url, inFrame } });
    },
    'Runtime.exceptionThrown'({ exceptionDetails, timestamp }, target) {
      if (!isNew(target, 'exception', timestamp)) return;
      const details = objectOf(exceptionDetails);
      const { stack, url } = stackOf(details.stackTrace ?? { callFrames: [details] });
      const message = details.exception
        ? textOfValue(objectOf(details.exception))
        : textOf(details.text).replace(/^Uncaught (?:\(in promise\) )?/, '');
      const inFrame = frames.isInFrame(target, details.executionContextId);
      report({ window: target.window, exception: { message, stack, url, inFrame } });
    },
    // The browser's own messages, such as why it blocked a request. A failed request has an event of its own.
    'Log.entryAdded'({ entry }, target) {
      const { source, level: type, text, url, timestamp } = objectOf(entry);
      const level = LEVELS.get(textOf(type));
      if (!level || source === 'network' || source === 'worker' || !isNew(target, 'log', timestamp)) return;
      report({
        window: target.window,
        console: { level, text: textOf(text), url: textOf(url), inFrame: target.isFrame },
      });
    },
  };
}

/** An object is named and not opened: it may be a response's body, or a form's data. */
function textOfValue({ type, value, description }: Params): string {
  if (type === 'string') return textOf(value);
  return typeof description === 'string' ? (description.split('\n    at ', 1)[0] ?? '') : String(value);
}
