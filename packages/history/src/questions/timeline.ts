import type { Change, GridNode, GridState, Session, Step } from '@wdgrid/engine';
import { describeEnding, Event, type SessionAnnotated, type Team } from '@wdgrid/proto';
import { describeBrowser } from '@wdgrid/webdriver';
import { summarise } from '../sessions/summary.js';

export interface Transition {
  readonly actor: 'gateway' | 'node' | 'session';
  /** A session's is its request id. */
  readonly id: string;
  readonly sessionId?: string;
  /** How people know it: a URI, or an id and a name. */
  readonly label: string;
  /** Null if it is new. */
  readonly from: string | null;
  readonly to: string;
  readonly detail: string;
}

/** One record, and what it did. */
export interface TimelineEntry {
  readonly offset: number;
  /** Null, like `event`, if the record is no event. */
  readonly time: string | null;
  readonly type: string;
  readonly refused: string | null;
  /** What an event that caused no transition was about. */
  readonly subject: string;
  readonly transitions: readonly Transition[];
  /** As it is stored. */
  readonly event: unknown;
}

/** `state` is the one that the step has just been folded into. */
export function timelineEntry(
  { offset, event, refusal, gateways, nodes, sessions }: Step,
  state: GridState,
): TimelineEntry {
  const transitions = [
    ...gateways.map(({ before, after }): Transition => {
      return {
        actor: 'gateway',
        id: after.gatewayId,
        label: after.uri,
        from: before?.phase ?? null,
        to: after.phase,
        detail: '',
      };
    }),
    ...nodes.filter(({ before, after }) => before?.phase !== after.phase).map(nodeTransition),
    ...sessions.map(sessionTransition),
  ];
  const { requestId, nodeId, sessionId } = idsIn({ event });
  const known = state.sessions.get(requestId ?? '');
  const subject = [
    (requestId ?? sessionId) !== undefined &&
      `session ${short(known?.sessionId ?? (sessionId || requestId) ?? '')}`,
    event?.body?.$case === 'sessionAnnotated' && describeAnnotation(event.body.value),
    event?.body?.$case === 'teamsChanged' &&
      `the teams are ${event.body.value.teams.map(describeTeam).join(', ') || 'none'}`,
    nodeId !== undefined && `node ${state.nodes.get(nodeId)?.uri ?? nodeId}`,
  ];
  return {
    offset,
    time: event?.time?.toISOString() ?? null,
    type: event?.body?.$case ?? 'unknown',
    refused: refusal ?? null,
    subject: subject.filter(Boolean).join(', '),
    transitions,
    event: event ? Event.toJSON(event) : null,
  };
}

/** What an event names, whether or not it was accepted. */
export function idsIn({ event }: Pick<Step, 'event'>): {
  requestId?: string;
  nodeId?: string;
  sessionId?: string;
} {
  const { body } = event ?? {};
  if (body?.$case === 'nodeLinked') return { nodeId: body.value.node?.nodeId };
  return body && ('requestId' in body.value || 'nodeId' in body.value || 'sessionId' in body.value)
    ? body.value
    : {};
}

const short = (id: string) => id.slice(0, 8);

function describeTeam({ name, maxSessions, maxQueued, weight }: Team): string {
  const limits = Object.entries({ 'max-sessions': maxSessions, 'max-queued': maxQueued, weight });
  return `${name} (${limits.flatMap(([key, value]) => (value === undefined ? [] : `${key} ${value}`)).join(', ')})`;
}

function describeAnnotation({ status, reason, name, build, tags }: SessionAnnotated): string {
  const parts = [
    status && `reported as ${status}${reason && ` (${reason})`}`,
    name && `named "${name}"`,
    build && `in build "${build}"`,
    tags.length > 0 && `tagged ${tags.join(', ')}`,
  ];
  return parts.filter(Boolean).join(', ');
}

function nodeTransition({ before, after }: Change<GridNode>): Transition {
  const offers = after.slotGroups
    .map(({ stereotype, count }) => `${count} × ${describeBrowser(stereotype)}`)
    .join(', ');
  const detail = after.phase === 'quarantined' ? after.fault : before ? '' : offers;
  return {
    actor: 'node',
    id: after.nodeId,
    label: after.uri,
    from: before?.phase ?? null,
    to: after.phase,
    detail,
  };
}

function sessionTransition({ before, after }: Change<Session>): Transition {
  const { requestId: id, sessionId, name, browser } = summarise(after, before);
  const label = `${short(sessionId ?? id)}${name && ` "${name}"`}`;
  return {
    actor: 'session',
    id,
    sessionId: sessionId ?? undefined,
    label,
    from: before?.phase ?? null,
    to: after.phase,
    detail: before?.phase === after.phase ? takenOver(after) : detailOf(after, browser),
  };
}

const takenOver = ({ placement }: Session) =>
  `taken over by the node's new process, in slot ${placement?.slot} of ${placement?.nodeUri}`;

function detailOf({ phase, ending, failures, placement, requestId }: Session, browser: string): string {
  if (ending) return describeEnding(ending);
  if (phase === 'starting') return `slot ${placement?.slot} of ${placement?.nodeUri}`;
  if (phase === 'running') return `${browser}, for request ${short(requestId)}`;
  const failure = failures.at(-1);
  return failure ? `its start failed: ${failure.message || 'its node went away'}` : `wants ${browser}`;
}
