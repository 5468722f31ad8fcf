import { setMaxListeners } from 'node:events';
import { CUT_OFF_ATTRIBUTE, type HttpHandler, type HttpRequest, type HttpResponse } from '@wdgrid/http';
import { type Capabilities, isQuit, messageOf, redactText, valueIn } from '@wdgrid/webdriver';
import { checkReply } from '../endpoint/check-reply.js';
import type { GrantedSession, ProxyFor } from '../endpoint/endpoint.js';
import type { LaunchedDriver, Launcher, ResumingLauncher } from '../launchers/launcher.js';
import { type Saved, savedPart } from '../take-over/saved.js';
import type { ActiveSession } from './session-factory.js';

const ALIVE_LIMIT_MS = 2_000;
const ANSWER_LIMIT_MS = 10_000;
const SESSION = savedPart<GrantedSession & { readonly startedAt: number }>('session');
const LEFT = new Error('The node was handed over');
const STOPPED = new Error('The session was stopped');
const MAY_BE_INTERCEPTED = /\/file/;
/** ChromeDriver takes such a query for a part of the id, and knows no such session. */
const QUERY_AFTER_ID = /^\/session\/[^/]+\?/;

export const sessionIdIn = (saved: Saved) => SESSION.in(saved)?.id;

export interface ProxiedSession extends ActiveSession {
  /** Without it, the session's WebSockets are reached directly. */
  readonly proxyFor?: ProxyFor | undefined;
  /** It holds nothing that its client could want next, such as a profile folder, so a quit need not wait for `stop`. */
  readonly isSelfContained?: boolean;
  /** Called when the client opens a socket to the browser. */
  onSocket?(): void;
}

/** A session on a WebDriver server, launched here or not. */
export class EndpointSession implements ProxiedSession {
  readonly id: string;
  readonly capabilities: Capabilities;
  readonly driver: URL;
  readonly proxyFor: ProxyFor | undefined;
  readonly startTime: Date;
  readonly crashed: Promise<string>;
  readonly remarks: readonly string[];
  readonly #launched: LaunchedDriver;
  readonly #send: HttpHandler;
  readonly #quitLimitMs: number;
  readonly #onCrash: (cause: string) => void;
  /** A relay's endpoint outlives the session, and would leave its hung commands open. */
  readonly #stopped = new AbortController();
  #isOver = false;
  /** Also once it has answered `invalid session id`: a device cloud may say that and still hold the device. */
  #needsQuit = true;
  /** The client's own quit, once it is on its way. */
  #quit: Promise<unknown> | undefined;

  /** Goes on with the session that `withCapabilities` has saved. It crashes if its driver turns out not to answer. */
  static resume(launcher: ResumingLauncher, saved: Saved): ProxiedSession {
    const granted = SESSION.in(saved);
    if (!granted) throw new Error('it was not saved whole');
    const launched = launcher.resume(saved);
    const session = new EndpointSession(granted, launched, launcher.quitLimitMs, new Date(granted.startedAt));
    // Any reply will do. geckodriver would not answer `/status` while a command of the last process still runs.
    launched.endpoint
      .ask('GET', '/', ANSWER_LIMIT_MS)
      .catch((error: unknown) =>
        session.#onCrash(`the driver did not answer after a take-over: ${messageOf(error)}`),
      );
    return session.withCapabilities(granted.capabilities);
  }

  constructor(
    { id, capabilities }: GrantedSession,
    launched: LaunchedDriver,
    quitLimitMs: number,
    startTime = new Date(),
  ) {
    this.startTime = startTime;
    const send: HttpHandler = (request) =>
      launched.endpoint.execute(request.setAttribute(CUT_OFF_ATTRIBUTE, this.#stopped.signal));
    this.#launched = launched;
    this.#send = launched.filter?.(send) ?? send;
    this.remarks = launched.remarks ?? [];
    this.#quitLimitMs = quitLimitMs;
    setMaxListeners(0, this.#stopped.signal);
    this.id = id;
    this.capabilities = capabilities;
    this.driver = launched.endpoint.url;
    this.proxyFor = launched.endpoint.proxyFor;
    let report: (cause: string | Promise<string>) => void;
    this.crashed = new Promise((resolve) => {
      report = resolve;
    });
    this.#onCrash = (cause) => {
      // Only the first counts, and a container that is being removed has died for nobody to ask why.
      report((this.#isOver ? undefined : launched.explain?.(cause)) ?? cause);
      this.#isOver = true;
    };
    void launched.died?.then((cause) => {
      this.#needsQuit = false;
      this.#onCrash(cause);
    });
  }

  async execute(request: HttpRequest): Promise<HttpResponse> {
    const { intercepted } = this.#launched;
    if (intercepted && MAY_BE_INTERCEPTED.test(request.path) && intercepted.matches(request))
      return intercepted.execute(request);
    const replied = Promise.resolve(this.#send(request));
    if (isQuit(request)) {
      this.#isOver = true;
      this.#needsQuit = false;
      this.#quit = replied.catch(() => {});
    }
    const reply = await replied;
    checkReply(request, reply);
    if (reply.status === 404 && reply.content instanceof Uint8Array) {
      // A driver that outlives its browser says so only when it is next asked.
      const { error, message } = valueIn(reply.content);
      if (error === 'invalid session id' && !QUERY_AFTER_ID.test(request.uri))
        this.#onCrash(`the driver lost the session: ${redactText(String(message), 200)}`);
    }
    return reply;
  }

  /** The same session, with what its client is told in place of what the driver granted. */
  withCapabilities(capabilities: Capabilities): ProxiedSession {
    const { id, startTime, driver, proxyFor, crashed } = this;
    const own = SESSION.of({ id, capabilities, startedAt: startTime.getTime() });
    return {
      id,
      capabilities,
      startTime,
      driver,
      proxyFor,
      crashed,
      execute: (request) => this.execute(request),
      onSocket: this.#launched.onSocket,
      stop: () => this.stop(),
      save: () => {
        const saved = this.#launched.save?.(id);
        return saved && { ...saved, ...own };
      },
      leave: async () => {
        this.#stopped.abort(LEFT);
        await this.#launched.leave?.();
      },
    };
  }

  /** After `stop`: the launcher that has kept its browser, if one has. */
  keptBy(): Launcher | undefined {
    return this.#launched.keptBy?.();
  }

  /** Asks something that only a live browser can answer. */
  async isAlive(): Promise<boolean> {
    // ChromeDriver names the current window from memory, but must ask the browser for the list.
    const path = `/session/${encodeURIComponent(this.id)}/window/handles`;
    return (
      !this.#isOver && (await this.#launched.endpoint.ask('GET', path, ALIVE_LIMIT_MS).catch(() => 0)) === 200
    );
  }

  async stop(): Promise<void> {
    if (this.#quit) {
      // Cut off, it might never reach the endpoint, which would keep the session.
      const limit = setTimeout(() => this.#stopped.abort(STOPPED), this.#quitLimitMs);
      await this.#quit;
      clearTimeout(limit);
    }
    this.#stopped.abort(STOPPED);
    this.#isOver = true;
    if (this.#needsQuit) {
      this.#needsQuit = false;
      const path = `/session/${encodeURIComponent(this.id)}`;
      await this.#launched.endpoint.ask('DELETE', path, this.#quitLimitMs).catch(() => {});
    }
    await this.#launched.remove();
  }
}
