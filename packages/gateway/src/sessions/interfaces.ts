import type { SeleniumNodeStatus } from '@wdgrid/proto';
import type { Capabilities } from '@wdgrid/webdriver';

export interface NewSessionRequest {
  /** In order of preference, as the client sent them. */
  readonly alternatives: readonly Capabilities[];
  /** What the New Session body had beside its capabilities. The driver gets it, and the log does not. */
  readonly parameters?: Readonly<Record<string, unknown>> | undefined;
  /** The client is on the machine of a standalone grid, so the paths in its options are used as they are. */
  readonly clientIsLocal?: boolean | undefined;
  /** Absent for the operator, and in a grid without teams. A wrapper must pass it on. */
  readonly team?: string | undefined;
  /** The W3C trace context of the request. */
  readonly traceparent?: string | undefined;
  /** Fires when the client leaves. */
  readonly signal: AbortSignal;
}

export interface CreatedSession {
  readonly sessionId: string;
  readonly capabilities: Capabilities;
}

/** Places sessions on nodes. */
export interface Distributor<Node> {
  /** Waits in the queue. What it throws fails this request. */
  newSession(request: NewSessionRequest): Promise<CreatedSession>;
  /** For a node in this process. Agents and nodes with a URI join without it. */
  add(node: Node): Promise<void>;
  /** Gives the node no more sessions. Those that it has go on. */
  remove(nodeId: string): Promise<void>;
  /** In Selenium Grid's shape. `/status` and GraphQL show it. */
  getStatus(): Promise<{ readonly nodes: readonly SeleniumNodeStatus[] }>;
}

export interface MappedSession {
  readonly sessionId: string;
  /** Of the server that has it. */
  readonly uri: string;
  /** With credentials masked. */
  readonly capabilities: Capabilities;
}

/** Knows where each session is. */
export interface SessionMap {
  /** Called for a session that this gateway created, before its client is told, and for one that is routed. */
  add(session: MappedSession): Promise<void>;
  /** Asked before each command. Throws `NoSuchSessionError`. A session that the grid does not know is sent to its `uri`. */
  get(sessionId: string): Promise<MappedSession>;
  /** Called on every gateway when a session has ended. */
  remove(sessionId: string): Promise<void>;
}
