import type { HttpRequest, HttpResponse } from '@wdgrid/http';
import type { Capabilities } from '@wdgrid/webdriver';
import type { NewSessionRequest } from '../endpoint/endpoint.js';
import type { Resumption, Saved } from '../take-over/saved.js';

/** What a client asks of a slot. */
export interface SessionRequest extends NewSessionRequest {
  /** The one alternative that matched the slot, as the client sent it. */
  readonly capabilities: Capabilities;
  /** The client is on this machine, so the paths in its options mean the same to both. */
  readonly clientIsLocal?: boolean | undefined;
  /** Nothing of one team's session may be used again for another's. */
  readonly team?: string | undefined;
}

/** What a session tells its node. */
export interface SessionListener {
  /** Keeps the session from going idle, for work that is not a command. */
  onActivity(): void;
  /** Has the session saved now, for a change that must not be lost. */
  onChange(): void;
}

export interface CreateSessionRequest extends SessionRequest, SessionListener {
  /** Fires when nobody wants the session any more. */
  readonly signal: AbortSignal;
}

/** A way to get a browser. */
export interface SessionFactory {
  /** Whether each session has a folder of its own on this machine, into which a client's paths can be mapped. */
  readonly hasSessionFolder?: boolean;
  /** Whether each has a container of its own, in which a client's paths can do no harm. */
  readonly isInContainer?: boolean;

  isSupporting(capabilities: Capabilities): boolean;

  /**
   * Starts a browser. When it rejects, nothing of the attempt remains. A `WebDriverError` means that the
   * driver refused these capabilities, so another node would too; any other error is this node's fault.
   */
  create(request: CreateSessionRequest): Promise<ActiveSession>;

  /** Whether it can go on with a session that an earlier process has saved. */
  canResume?(saved: Saved): boolean;
  /** Does so. Throws if the session's driver is gone, and then has touched nothing. */
  resume?(resumption: Resumption, listener: SessionListener): ActiveSession;
}

/** Opens the message of a failed start that is known to be the node's fault. */
export const FAILS_WITHOUT_OPTIONS = "The browser does not start without the request's options either";

/** One live browser session. */
export interface ActiveSession {
  /** The driver's own session id. */
  readonly id: string;
  /** What the client is told. */
  readonly capabilities: Capabilities;
  readonly startTime: Date;
  /** The endpoint that serves the session. */
  readonly driver: URL | undefined;
  /** Resolves with the cause if the driver or its browser dies before `stop` is called. */
  readonly crashed: Promise<string>;

  /** Sends a `/session/{id}…` request to the driver, once. Rejects if no reply comes. */
  execute(request: HttpRequest): Promise<HttpResponse>;

  /** Resolves, within a bounded time, when no process or file of the session remains. Never rejects. */
  stop(): Promise<void>;

  /** What a later process needs to go on with it. Nothing if none can. */
  save?(): Saved | undefined;
  /** In place of `stop`: lets go of the browser, which runs on. Resolves within a bounded time, and never rejects. */
  leave?(): Promise<void>;
}

/** `count` slots that offer the same thing. */
export interface SlotPool {
  /** For people: `Chrome`, or a configuration's `display-name`. */
  readonly name: string;
  readonly stereotype: Capabilities;
  readonly count: number;
  readonly factory: SessionFactory;
  /** The program that it launches, if it launches one. */
  readonly browser?: string;
  /** The kind of that program, if it is one that the node knows. */
  readonly family?: 'chromium' | 'firefox';
  /** Says why the pool cannot start sessions just now, or nothing. Bounded in time; never rejects. */
  checkHealth?(): Promise<string | undefined>;
  /** Called when the node is about to serve. */
  open?(): void;
  /** Called when the node will start no more sessions. */
  drain?(): void;
  /** Called when the node has stopped. */
  close?(): Promise<void>;
}
