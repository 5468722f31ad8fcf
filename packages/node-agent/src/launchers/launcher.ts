import type { Filter, Routable } from '@wdgrid/http';
import type { Capabilities } from '@wdgrid/webdriver';
import type { Endpoint } from '../endpoint/endpoint.js';
import type { Saved } from '../take-over/saved.js';

/** For a browser on this machine. */
export const LOCAL_START_LIMIT_MS = 180_000;

/** A launch failed before any browser was asked for, so none of the request's options is at fault. */
export class NodeFault extends Error {}

/** A way to get a WebDriver server for one session. `testing/launcher-contract.ts` holds every one to this. */
export interface Launcher {
  /** How long a launch and its New Session may take together. */
  readonly startLimitMs: number;
  /** How long the server may take over a quit that the client did not send. */
  readonly quitLimitMs: number;
  /** Whether the server serves other sessions too, so that it and its browsers outlive `remove`. */
  readonly isShared: boolean;

  /** Resolves when the server can be asked for a session. When it rejects, nothing of the launch remains. */
  launch(capabilities: Capabilities, signal: AbortSignal): Promise<LaunchedDriver>;
}

/** One whose servers outlive the node's process. */
export interface ResumingLauncher extends Launcher {
  /** Whether this is what a launch of its kind has saved. */
  canResume(saved: Saved): boolean;
  /** Goes on with such a launch. Throws if its server is not provably the one that was launched. */
  resume(saved: Saved): LaunchedDriver;
}

export interface LaunchedDriver {
  readonly endpoint: Endpoint;
  /** What to ask it for: the capabilities of the launch, with what only the launcher knows, such as paths. */
  readonly capabilities: Capabilities;
  /** Resolves with the cause when the server ends. Without it, the node learns that from the next command. */
  readonly died?: Promise<string>;
  /** The session's folder, if it has one on this machine. */
  readonly dir?: string;
  /** Commands that the node answers in the server's place. */
  readonly intercepted?: Routable;
  /** The other commands pass through it on their way to the server. */
  readonly filter?: Filter;
  /** What the launcher did that the session's story should tell. */
  readonly remarks?: readonly string[];

  /** Called when the server has granted a session. Resolves with the capabilities that count as granted. */
  onGranted?(capabilities: Capabilities, sessionId: string, signal: AbortSignal): Promise<Capabilities>;
  /** Called when the client opens a socket to the browser. */
  onSocket?(): void;
  /** Adds the last of what the server printed to the message of a failure. */
  withOutput?(message: string): string;
  /** In place of that, for a launcher that has to ask, and before `remove`. It may know a better cause. Never rejects. */
  explain?(failure: string): Promise<string>;
  /** Resolves when no process or file of the launch remains. It can be called again. */
  remove(): Promise<void>;
  /** What `resume` needs, with the session's `REMAINS`. Nothing if it cannot be taken over. */
  save?(sessionId: string): Saved | undefined;
  /** In place of `remove`: lets go of the server, which runs on. */
  leave?(): Promise<void>;
  /** After `remove`: the launcher that has kept the browser, if one has. It must be asked for another launch. */
  keptBy?(): Launcher | undefined;
}
