import type { Ending, EndReason, Event } from '@wdgrid/proto';
import type { Gateway } from '../machines/gateway-machine.js';
import type { GridNode, NodeEvent } from '../machines/node-machine.js';
import { holdsSlot, type Session, type SessionEvent } from '../machines/session-machine.js';
import type { Change } from './actor-registry.js';
import type { GridState } from './grid-state.js';

/** What folding one record did. */
export interface Step {
  readonly offset: number;
  /** Absent if the record is not an event. */
  readonly event: Event | undefined;
  /** Why the event changed nothing. Absent if it was accepted. */
  readonly refusal: Refusal;
  readonly gateways: readonly Change<Gateway>[];
  readonly nodes: readonly Change<GridNode>[];
  readonly sessions: readonly Change<Session>[];
}

export type Refusal = string | undefined;

/** What the rules use to deliver one event to the actors that it concerns. It records what changed. */
export class Delivery {
  readonly state: GridState;
  readonly offset: number;
  readonly author: string;
  readonly time: number;
  readonly gateways: Change<Gateway>[] = [];
  readonly nodes: Change<GridNode>[] = [];
  readonly sessions: Change<Session>[] = [];

  constructor(state: GridState, offset: number, author: string, time: number) {
    this.state = state;
    this.offset = offset;
    this.author = author;
    this.time = time;
  }

  ending(reason: EndReason, detail = ''): Ending {
    return { reason, detail, at: this.time };
  }

  toSession(requestId: string, event: SessionEvent): Refusal {
    const change = this.state.sessions.send(requestId, event);
    if (!change) return refusal('session', this.state.sessions.get(requestId), event);
    this.recordSession(change);
    return undefined;
  }

  toNode(nodeId: string, event: NodeEvent): Refusal {
    const change = this.state.nodes.send(nodeId, event);
    if (!change) return refusal('node', this.state.nodes.get(nodeId), event);
    this.nodes.push(change);
    return undefined;
  }

  /** The one place where a slot is given back, however its session left it. */
  recordSession(change: Change<Session>): void {
    const { before, after } = change;
    this.sessions.push(change);
    this.state.index(after);
    if (holdsSlot(before) && !holdsSlot(after)) {
      this.toNode(before.placement.nodeId, {
        type: 'released',
        slot: before.placement.slot,
        hadStarted: before.startedAt !== null,
      });
    }
  }
}

export function refusal(
  kind: string,
  target: { phase: string } | undefined,
  event: { type: string },
): string {
  return target ? `the ${kind} is ${target.phase} and does not take this "${event.type}"` : `no such ${kind}`;
}
