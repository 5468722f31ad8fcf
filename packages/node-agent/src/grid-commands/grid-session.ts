import {
  Contents,
  type HttpHandler,
  type HttpRequest,
  type HttpResponse,
  isWebSocketUpgrade,
  jsonResponse,
} from '@wdgrid/http';
import { CLOSE_CODES } from '@wdgrid/proto';
import {
  type AnnotationScript,
  annotationScriptIn,
  type Capabilities,
  isFailureEvent,
  isQuit,
  objectOf,
  readJsonBody,
  WebDriverError,
} from '@wdgrid/webdriver';
import { ExitDetector } from '../browser-exit/exit-detector.js';
import { watchBidiCommands } from '../evidence/bidi-commands.js';
import type { SessionEvidence } from '../evidence/session-evidence.js';
import type { ObservedSession } from '../evidence/start-observed.js';
import { isWatching, type SessionScreen } from '../screen/session-screen.js';
import type { ProxiedSession } from '../sessions/endpoint-session.js';
import type { SessionListener } from '../sessions/session-factory.js';
import type { LifecycleAwareSession, SessionLifecycle } from '../sessions/session-lifecycle.js';
import type { Saved } from '../take-over/saved.js';
import { SocketProxy } from '../websockets/socket-proxy.js';
import {
  type SocketOptions,
  type SocketTargets,
  socketTargets,
  withGridSockets,
} from '../websockets/socket-targets.js';
import { findRelative } from './relative-locator.js';

const MAX_POSTED_EVENT_BYTES = 64 * 1024;
const HANDED_OVER = {
  code: CLOSE_CODES.restart,
  reason: 'The node is being handed over. The session goes on, and the socket can be opened again',
};
const SOCKET = /^\/session\/[^/]+\/se\/(bidi|cdp|vnc|fwd)$/;
const EVENT = /^\/session\/[^/]+\/se\/event$/;

export interface GridSessionOptions extends SocketOptions {
  readonly connectionLimit: number;
  /** The node launched the browser, so no hosted grid stands behind the driver. */
  readonly isLocal?: boolean | undefined;
}

/** A driver's session, with what a grid adds to it: evidence, video, WebSockets, relative locators, results and `se/event`. */
export class GridSession implements LifecycleAwareSession {
  readonly id: string;
  readonly capabilities: Capabilities;
  readonly startTime: Date;
  readonly driver: URL | undefined;
  readonly crashed: Promise<string>;
  readonly #inner: ProxiedSession;
  readonly #evidence: SessionEvidence | undefined;
  readonly #screen: SessionScreen;
  readonly #plan: Saved;
  readonly #isLocal: boolean;
  readonly #toDriver: HttpHandler;
  readonly #targets: SocketTargets;
  readonly #limit: number;
  readonly #onActivity: () => void;
  #exitDetector: ExitDetector | undefined;
  #sockets: SocketProxy | undefined;

  constructor(
    { session: inner, evidence, screen, plan }: ObservedSession,
    options: GridSessionOptions,
    { onActivity, onChange }: SessionListener,
  ) {
    ({ id: this.id, startTime: this.startTime, driver: this.driver } = inner);
    // The exit detector decides first, since the client may have closed the browser.
    this.crashed = inner.crashed.then(async (cause) => {
      await this.#exitDetector?.onGone(cause);
      return cause;
    });
    this.#inner = inner;
    this.#evidence = evidence;
    this.#screen = screen;
    this.#plan = plan;
    evidence?.onTyped(onChange);
    this.#isLocal = options.isLocal === true;
    this.#toDriver = (request) => inner.execute(request);
    this.#targets = socketTargets(inner.capabilities, inner.driver, options);
    this.#limit = options.connectionLimit;
    this.#onActivity = onActivity;
    this.capabilities = withGridSockets(inner, this.#targets, options);
  }

  attach(lifecycle: SessionLifecycle): void {
    this.#exitDetector = new ExitDetector(this.#inner, lifecycle);
    this.#sockets = new SocketProxy({
      lifecycle,
      limit: this.#limit,
      exitDetector: this.#exitDetector,
      proxyFor: this.#inner.proxyFor,
      onActivity: this.#onActivity,
    });
  }

  execute(request: HttpRequest): Promise<HttpResponse> {
    const isPost = request.method === 'POST';
    if (!isPost && isWebSocketUpgrade(request)) return this.#connect(request);
    if (isWatching(request)) return this.#screen.watch(request);
    if (isPost && EVENT.test(request.path)) return this.#acknowledgeEvent(request);
    const script = annotationScriptIn(request);
    if (script) return this.#annotate(script, request);
    const send = () => this.#screen.execute(request, () => this.#send(request));
    // The last frame and the last look are taken side by side.
    const lastFrame = isQuit(request) ? this.#screen.finish() : undefined;
    const sendInTurn = lastFrame ? () => lastFrame.then(send) : send;
    return this.#evidence?.execute(request, sendInTurn) ?? sendInTurn();
  }

  handedOver(): Promise<unknown> | undefined {
    if (!this.#inner.isSelfContained) return undefined;
    return Promise.all([this.#evidence?.delivered(), this.#screen.delivered()]);
  }

  async stop(): Promise<void> {
    const lastFrame = this.#screen.finish();
    const stopBrowser = async () => {
      await lastFrame;
      await Promise.all([this.#inner.stop(), this.#screen.delivered()]);
    };
    // The browser goes first, so that its last messages reach the client.
    await (this.#evidence?.stop(stopBrowser) ?? stopBrowser());
    this.#sockets?.close();
  }

  save(): Saved | undefined {
    const saved = this.#inner.save?.();
    return saved && { ...saved, ...this.#plan, ...this.#evidence?.save(), ...this.#screen.save() };
  }

  async leave(): Promise<void> {
    this.#sockets?.close(HANDED_OVER);
    await Promise.all([this.#inner.leave?.(), this.#evidence?.leave(), this.#screen.leave()]);
  }

  /** The gateway has put it in the log. */
  async #annotate({ annotation, isHosted }: AnnotationScript, request: HttpRequest): Promise<HttpResponse> {
    if (annotation.status) this.#evidence?.noteResult(annotation.status);
    return isHosted && !this.#isLocal ? this.#send(request) : jsonResponse({ value: null });
  }

  /** The gateway puts the event in the session's trace when it sees this answer. */
  async #acknowledgeEvent(request: HttpRequest): Promise<HttpResponse> {
    const { eventType } = objectOf(await readJsonBody(Contents.toBytes(request, MAX_POSTED_EVENT_BYTES)));
    if (typeof eventType !== 'string' || eventType === '')
      throw new WebDriverError('unknown error', 'The event needs an eventType');
    if (isFailureEvent(eventType)) this.#evidence?.noteResult('failed');
    return jsonResponse({ value: { success: true, eventType, timestamp: new Date().toISOString() } });
  }

  #send(request: HttpRequest): Promise<HttpResponse> {
    const relative = request.method === 'POST' ? findRelative(request, this.#toDriver) : undefined;
    return relative ?? this.#exitDetector?.execute(request) ?? this.#inner.execute(request);
  }

  async #connect(request: HttpRequest): Promise<HttpResponse> {
    const { bidi, cdp, vnc } = this.#targets;
    const kind = SOCKET.exec(request.path)?.[1] ?? '';
    const target = { bidi, cdp, vnc, fwd: cdp }[kind];
    if (!target || !this.#sockets)
      throw new WebDriverError('invalid argument', `The session has no WebSocket at ${request.path}`);
    if (kind !== 'vnc') this.#inner.onSocket?.();
    const watcher = kind === 'bidi' && this.#evidence ? watchBidiCommands(this.#evidence) : undefined;
    // Someone who only watches must not keep an abandoned session alive.
    return this.#sockets.connect(request, await target(), kind !== 'vnc', watcher);
  }
}
