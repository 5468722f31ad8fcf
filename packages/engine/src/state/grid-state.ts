import { leaseOf, requestIdOf } from '@wdgrid/proto';
import type { Capabilities } from '@wdgrid/webdriver';
import { cachedLogic } from '../machines/cached-logic.js';
import {
  type Gateway,
  type GatewayContext,
  type GatewayEvent,
  gatewayMachine,
} from '../machines/gateway-machine.js';
import {
  type GridNode,
  type NodeContext,
  type NodeEvent,
  nodeMachine,
  nodePhase,
} from '../machines/node-machine.js';
import {
  holdsSlot,
  type Session,
  type SessionContext,
  type SessionEvent,
  type SessionPhase,
  sessionMachine,
} from '../machines/session-machine.js';
import { ActorRegistry, type RegistrySnapshot } from './actor-registry.js';
import { Teams, type TeamsSnapshot } from './teams.js';

/** How many finished actors the state remembers. Older ones are in the log only. */
export const HISTORY_LIMITS = { sessions: 10_000, nodes: 1_000, gateways: 1_000 } as const;

/** A session that the grid did not start, and only passes commands to. */
export interface RoutedSession {
  readonly sessionId: string;
  readonly uri: string;
  readonly capabilities: Capabilities;
  readonly routedAt: number;
}

export interface GridSnapshot {
  readonly offset: number;
  readonly sequences: readonly (readonly [author: string, sequence: number])[];
  readonly gateways: RegistrySnapshot<GatewayContext, Gateway>;
  readonly nodes: RegistrySnapshot<NodeContext, GridNode>;
  readonly sessions: RegistrySnapshot<SessionContext, Session>;
  readonly routes?: readonly RoutedSession[];
  readonly teams?: TeamsSnapshot | undefined;
}

const LOGIC = {
  gateway: cachedLogic(gatewayMachine),
  node: cachedLogic(nodeMachine),
  session: cachedLogic(sessionMachine),
};

/** Several times faster in V8 than a spread that is followed by a new key. */
const withPhase = <Context extends object, Phase>(context: Context, phase: Phase) =>
  Object.assign({}, context, { phase });

/** The actors, and views of them. Only the fold changes it. */
export class GridState {
  /** The offset of the next record to fold. */
  offset = 0;

  /** The last sequence number taken from each author. */
  readonly sequences = new Map<string, number>();

  readonly gateways = new ActorRegistry<GatewayContext, GatewayEvent, Gateway>({
    logic: LOGIC.gateway,
    keyOf: (gateway) => gateway.gatewayId,
    viewOf: (value, context) => withPhase(context, value as Gateway['phase']),
    historyLimit: HISTORY_LIMITS.gateways,
    onForgotten: (gateway) => this.sequences.delete(gateway.gatewayId),
  });

  readonly nodes = new ActorRegistry<NodeContext, NodeEvent, GridNode>({
    logic: LOGIC.node,
    keyOf: (node) => node.nodeId,
    viewOf: (value, context) => withPhase(context, nodePhase(value)),
    historyLimit: HISTORY_LIMITS.nodes,
  });

  readonly sessions = new ActorRegistry<SessionContext, SessionEvent, Session>({
    logic: LOGIC.session,
    keyOf: (session) => session.requestId,
    viewOf: (value, context) => withPhase(context, value as SessionPhase),
    historyLimit: HISTORY_LIMITS.sessions,
    onForgotten: ({ sessionId, requestId }) => {
      if (sessionId !== null && this.#requestIds.get(sessionId) === requestId)
        this.#requestIds.delete(sessionId);
    },
  });

  readonly routes = new Map<string, RoutedSession>();
  readonly teams = new Teams();

  /** Queued and starting requests by arrival, so that one whose start fails keeps its place. */
  readonly #waiting = new Set<string>();
  readonly #requestIds = new Map<string, string>();

  static fromSnapshot(snapshot: GridSnapshot): GridState {
    const state = new GridState();
    state.offset = snapshot.offset;
    for (const [author, sequence] of snapshot.sequences) state.sequences.set(author, sequence);
    state.gateways.restore(snapshot.gateways);
    state.nodes.restore(snapshot.nodes);
    state.sessions.restore(snapshot.sessions);
    for (const route of snapshot.routes ?? []) state.routes.set(route.sessionId, route);
    if (snapshot.teams) state.teams.restore(snapshot.teams);
    for (const node of snapshot.teams ? state.nodes.live() : []) state.teams.pools.of(node);
    for (const session of [...state.sessions.history(), ...state.sessions.live()]) state.index(session);
    return state;
  }

  /** Plain data. The same log always gives the same JSON. */
  toSnapshot(): GridSnapshot {
    return {
      offset: this.offset,
      sequences: [...this.sequences],
      gateways: this.gateways.toSnapshot(),
      nodes: this.nodes.toSnapshot(),
      sessions: this.sessions.toSnapshot(),
      routes: [...this.routes.values()],
      teams: this.teams.toSnapshot(),
    };
  }

  /** Keeps the look-ups below in step with a session that changed. */
  index(session: Session): void {
    if (session.phase === 'queued' || session.phase === 'starting') this.#waiting.add(session.requestId);
    else this.#waiting.delete(session.requestId);
    if (session.sessionId !== null) this.#requestIds.set(session.sessionId, session.requestId);
    this.teams.index(session, session.placement ? this.nodes.getLive(session.placement.nodeId) : undefined);
  }

  /** By the id that clients see. Finds recently ended sessions too. */
  findSession(sessionId: string): Session | undefined {
    const requestId = this.#requestIds.get(sessionId);
    return requestId === undefined ? undefined : this.sessions.get(requestId);
  }

  /** The requests whose clients have no answer yet, oldest first. */
  *waiting(): IterableIterator<Session> {
    for (const requestId of this.#waiting) {
      const session = this.sessions.getLive(requestId);
      if (session) yield session;
    }
  }

  /** Those of them that have no slot yet. */
  queued(): Session[] {
    return [...this.waiting()].filter(({ phase }) => phase === 'queued');
  }

  get waitingCount(): number {
    return this.#waiting.size;
  }

  /** The session that holds this lease on this node. */
  findLease(nodeId: string, lease: string): Session | undefined {
    const session = this.sessions.get(requestIdOf(lease));
    return holdsSlot(session) && session.placement.nodeId === nodeId && leaseOf(session) === lease
      ? session
      : undefined;
  }

  sessionsOn(nodeId: string): Session[] {
    return Object.values(this.nodes.getLive(nodeId)?.occupants ?? {}).flatMap(
      (requestId) => this.sessions.getLive(requestId) ?? [],
    );
  }
}
