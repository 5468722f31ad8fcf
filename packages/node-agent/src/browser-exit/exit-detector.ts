import { setTimeout as sleep } from 'node:timers/promises';
import { Contents, HttpRequest, type HttpResponse } from '@wdgrid/http';
import { systemClock, within } from '@wdgrid/proto';
import { objectIn, objectOf } from '@wdgrid/webdriver';
import { closedLastWindow } from '../endpoint/closed-last-window.js';
import type { ActiveSession } from '../sessions/session-factory.js';
import type { SessionLifecycle } from '../sessions/session-lifecycle.js';
import { CLOSE_PAGE, CLOSE_WINDOW, type Closing, closingOf, closingOfScript } from './closing-commands.js';

/** How long a browser may take to go, and its driver to notice. */
const EXIT_LIMIT_MS = 3_000;
const POLL_MS = 50;
/** How long the reply to a command that closes something waits for the decision. */
const HOLD_LIMIT_MS = 500;
const MAX_CLOSING_BYTES = 1024;
const LOST = 'the driver lost the session';
const WINDOW = /^\/session\/[^/]+\/window$/;
const SCRIPT_OR_CDP = /\/(?:execute\/a?sync|cdp\/execute|chromium\/send_command(?:_and_get_result)?)$/;

export type Outcome = 'succeeded' | 'failed' | 'unanswered';

/**
 * Tells a browser that its client closed from one that crashed. Drivers report both alike, and only when they are
 * asked. So this notes the commands that may close the browser, and asks the driver after each.
 */
export class ExitDetector {
  readonly #session: ActiveSession;
  readonly #lifecycle: SessionLifecycle;
  /** The commands that would explain it if the browser went now. */
  readonly #closings = new Set<{ readonly how: string }>();
  /** Those of them whose reply the session's end would cut off. */
  readonly #awaited = new Set<Promise<unknown>>();
  #decision: Promise<void> | undefined;

  constructor(session: ActiveSession, lifecycle: SessionLifecycle) {
    this.#session = session;
    this.#lifecycle = lifecycle;
  }

  /** Ends the session, whose browser is gone. Resolves when it has its ending. */
  onGone(cause: string): Promise<void> {
    const replied = Promise.allSettled(this.#awaited);
    this.#decision ??= within(systemClock, EXIT_LIMIT_MS, replied).then(() => {
      const [command] = this.#closings;
      void this.#lifecycle.end(command ? 'client-quit' : 'driver-crashed', command?.how ?? cause);
    });
    return this.#decision;
  }

  /** For a socket that the browser closed. Resolves when the session has its ending, or seems to go on. */
  async checkForExit(): Promise<void> {
    await this.#pollUntil((handles) => handles.length > 0 && this.#closings.size === 0);
  }

  /** Call it when the command is sent, and the result when it is over. Pass on its reply when that has resolved. */
  expectClosing(closing: Closing): (outcome: Outcome) => Promise<void> {
    const command = { how: closing.how };
    this.#closings.add(command);
    const follow = async (outcome: Outcome) => {
      if (outcome === 'succeeded' && !closing.leavesOpen)
        await this.#lifecycle.end('client-quit', closing.how);
      else if (outcome !== 'failed') await this.#pollUntil(closing.leavesOpen ?? (() => false));
      this.#closings.delete(command);
    };
    return (outcome) => within(systemClock, HOLD_LIMIT_MS, follow(outcome)).then(() => {});
  }

  /** Sends the command if it may close the browser, and otherwise returns nothing. */
  execute(request: HttpRequest): Promise<HttpResponse> | undefined {
    const { method, path, content } = request;
    if (method === 'DELETE' && WINDOW.test(path)) return this.#closeWindow(request);
    const isShort = content instanceof Uint8Array && content.length <= MAX_CLOSING_BYTES;
    if (method !== 'POST' || !isShort || !SCRIPT_OR_CDP.test(path)) return undefined;
    const { script, cmd, params } = objectIn(content);
    const closing = closingOfScript(script) ?? closingOf(cmd, params);
    return closing && this.#sendUnlessHarmless(request, closing);
  }

  async #sendUnlessHarmless(request: HttpRequest, closing: Closing): Promise<HttpResponse> {
    // Afterwards, a window that is left cannot be told from one that is about to close.
    const before = closing === CLOSE_PAGE ? await this.#windows(AbortSignal.timeout(HOLD_LIMIT_MS)) : [];
    if (before === 'gone' || (Array.isArray(before) && before.length > 1))
      return this.#session.execute(request);
    // The browser may go before the driver has its reply, which the driver reports as an error.
    return this.#send(request, closing, ({ status }) => (status === 200 ? 'succeeded' : 'unanswered'));
  }

  /** The standard ends a session with its last window. Appium's goes on without its web view. */
  async #closeWindow(request: HttpRequest): Promise<HttpResponse> {
    const { automationName, 'appium:automationName': prefixed } = this.#session.capabilities;
    if (automationName ?? prefixed) return this.#session.execute(request);
    return this.#send(request, { how: CLOSE_WINDOW.how }, (reply) =>
      closedLastWindow(reply) ? 'succeeded' : 'failed',
    );
  }

  async #send(
    request: HttpRequest,
    closing: Closing,
    outcomeOf: (reply: HttpResponse) => Outcome,
  ): Promise<HttpResponse> {
    const settle = this.expectClosing(closing);
    const replied = this.#session.execute(request);
    const outcome = replied.then(
      outcomeOf,
      (): Outcome => (request.signal.aborted ? 'unanswered' : 'failed'),
    );
    const settled = outcome.then(settle);
    this.#awaited.add(outcome);
    await settled;
    this.#awaited.delete(outcome);
    return replied;
  }

  /** Asks for the windows until they show that the browser stays, or it is gone, or the limit has passed. */
  async #pollUntil(stays: (handles: readonly unknown[]) => boolean): Promise<void> {
    const signal = AbortSignal.timeout(EXIT_LIMIT_MS);
    while (!signal.aborted && !this.#lifecycle.ending()) {
      const windows = await this.#windows(signal);
      // The session may learn from its launcher why.
      if (windows === 'gone')
        return this.onGone((await within(systemClock, HOLD_LIMIT_MS, this.#session.crashed)) ?? LOST);
      if (windows === 'unsupported' || (windows !== 'unclear' && stays(windows))) return;
      await sleep(POLL_MS);
    }
  }

  async #windows(signal: AbortSignal): Promise<unknown[] | 'gone' | 'unclear' | 'unsupported'> {
    const path = `/session/${encodeURIComponent(this.#session.id)}/window/handles`;
    try {
      const reply = await this.#session.execute(new HttpRequest('GET', path, { signal }));
      const { value } = objectIn(await Contents.toBytes(reply));
      if (Array.isArray(value)) return value;
      if (objectOf(value).error === 'invalid session id') return 'gone';
      // geckodriver answers 500 once when its browser has died.
      return reply.status === 500 ? 'unclear' : 'unsupported';
    } catch {
      return 'unclear';
    }
  }
}
