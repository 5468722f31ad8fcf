// What a team is shown of the log and of the state. Its own sessions are the same in both as in the whole.
import type { Event, NodeDescription, SlotUse } from '@wdgrid/proto';
import { requestIdOf } from '@wdgrid/proto';
import type { LogRecord } from '../log/event-log.js';
import { type NodeContext, WITHHELD } from '../machines/node-machine.js';
import { holdsSlot } from '../machines/session-machine.js';
import { fold } from './fold.js';
import { type EventBody, encodeEvent } from './format.js';
import { GridState } from './grid-state.js';
import { turnsOf } from './pools.js';
import type { Step } from './step.js';

/** No team can have this name. */
const ANOTHER_TEAM = '(another team)';

/** A node as the team is shown it. */
export function reservationFor<Node extends { readonly team?: string | undefined }>(
  team: string,
  node: Node,
): Node {
  return node.team === undefined || node.team === team ? node : { ...node, team: ANOTHER_TEAM };
}

/** The event without what concerns other teams, or nothing if all of it does. `owns` takes a request id. */
export function bodyFor(
  team: string,
  body: Event['body'],
  owns: (requestId: string) => boolean,
): EventBody | undefined {
  switch (body?.$case) {
    case 'gatewayJoined':
    case 'gatewayLeft':
    case 'nodeUnlinked':
    case 'nodeHealthChanged':
    case 'nodeDrainStarted':
    case 'nodeLeft':
    case 'nodeLost':
    case 'nodeRemoved':
      return body;
    case 'teamsChanged':
      return { ...body, value: { teams: body.value.teams.filter(({ name }) => name === team) } };
    case 'nodeLinked':
      return { ...body, value: { node: body.value.node && descriptionFor(team, body.value.node, owns) } };
    case 'sessionRequested':
    case 'sessionAnnotated':
      return body.value.team === team ? body : undefined;
    case 'slotClaimed':
    case 'sessionStarted':
    case 'sessionStartFailed':
    case 'sessionStopRequested':
    case 'sessionEnded':
      return owns(body.value.requestId) ? body : undefined;
    case 'sessionRouted':
    case 'sessionUnrouted':
    case 'withheld':
    case undefined:
      return undefined;
  }
}

function descriptionFor(
  team: string,
  node: NodeDescription,
  owns: (requestId: string) => boolean,
): NodeDescription {
  const { takeOver } = node;
  const isOwn = ({ lease }: { lease: string }) => owns(requestIdOf(lease));
  return {
    ...reservationFor(team, node),
    takeOver: takeOver && {
      kept: takeOver.kept.filter(isOwn),
      ended: takeOver.ended.filter(isOwn),
      withheldSlots: [],
    },
  };
}

/** Folds the next record into the whole state, and returns it as the team is shown it. */
export function foldFor(team: string, state: GridState, record: LogRecord): LogRecord {
  const step = fold(state, record);
  const { event, refusal } = step;
  if (!event?.time) return { offset: record.offset, payload: '{}' };
  const owns = (requestId: string) => state.sessions.get(requestId)?.team === team;
  // What was refused may have been so because of another team, without which it would take effect.
  const shown = refusal ? undefined : bodyFor(team, event.body, owns);
  const node = shown?.$case === 'nodeLinked' ? shown.value.node : undefined;
  if (node?.takeOver) {
    const occupants = Object.entries(state.nodes.get(node.nodeId)?.occupants ?? {});
    node.takeOver.withheldSlots = occupants.flatMap(([slot, requestId]) =>
      owns(requestId) ? [] : Number(slot),
    );
  }
  const body = shown ?? { $case: 'withheld', value: { slot: slotUseIn(step) } };
  return { offset: record.offset, payload: encodeEvent({ ...event, time: event.time.getTime() }, body) };
}

function slotUseIn({ sessions: [change] }: Step): SlotUse | undefined {
  const { before, after } = change ?? {};
  const held = holdsSlot(after) ? after : before;
  if (!holdsSlot(held) || holdsSlot(before) === holdsSlot(after)) return undefined;
  return { nodeId: held.placement.nodeId, slot: held.placement.slot, isBusy: held === after };
}

export function stateFor(team: string, state: GridState): GridState {
  const { nodes, sessions, teams, ...rest } = state.toSnapshot();
  const nodeFor = <Node extends NodeContext>(node: Node): Node => ({
    ...reservationFor(team, node),
    occupants: Object.fromEntries(
      Object.entries(node.occupants).map(([slot, id]) => [
        slot,
        state.sessions.get(id)?.team === team ? id : WITHHELD,
      ]),
    ),
  });
  return GridState.fromSnapshot({
    ...rest,
    routes: [],
    teams: teams && {
      teams: teams.teams.filter(({ name }) => name === team),
      turns: turnsOf(teams.turns, (name) => name === team),
    },
    nodes: {
      live: nodes.live.map(({ value, context }) => ({ value, context: nodeFor(context) })),
      history: nodes.history.map(nodeFor),
    },
    sessions: {
      live: sessions.live.filter(({ context }) => context.team === team),
      history: sessions.history.filter((session) => session.team === team),
    },
  });
}
