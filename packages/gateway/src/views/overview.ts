import {
  type Caller,
  explainWait,
  type GridNode,
  type GridState,
  holdsSlot,
  OPERATOR,
  reservationFor,
  type Session,
  sees,
  sessionCount,
  slotUse,
} from '@wdgrid/engine';
import { type SessionSummary, summarise } from '@wdgrid/history';
import type { MissingDrivers } from '@wdgrid/proto';
import { describeBrowser, omit, type SlotMatcher } from '@wdgrid/webdriver';
import { queuedFor, type TeamUse, teamUse } from './team-use.js';

/** The rest can be found by a search. */
const MAX_LISTED = 200;

export interface NodeOverview
  extends Pick<GridNode, 'nodeId' | 'uri' | 'phase' | 'fault' | 'version' | 'maxSessions' | 'team'> {
  readonly missing?: MissingDrivers | undefined;
  readonly used: number;
  readonly offers: readonly { readonly browser: string; readonly count: number; readonly used: number }[];
}

/** The grid at one moment, as the console shows it. */
export interface Overview {
  readonly time: number;
  readonly fault?: string;
  readonly capacity: number;
  readonly used: number;
  /** Of those slots, the ones that the caller's sessions have. */
  readonly own: number;
  readonly queued: number;
  /** Absent for the operator. */
  readonly team?: string | undefined;
  readonly teams: readonly TeamUse[];
  readonly nodes: readonly NodeOverview[];
  readonly running: readonly SessionSummary[];
  readonly queue: readonly (SessionSummary & { readonly reason: string })[];
}

/** What a running gateway knows beside the state, and so cannot say of a past moment. */
interface LiveFacts {
  readonly matches: SlotMatcher;
  missingDriversOf(nodeId: string): MissingDrivers | undefined;
}

export function overviewOf(caller: Caller, state: GridState, time: number, live?: LiveFacts): Overview {
  const nodes = [...state.nodes.live()]
    .filter(({ phase }) => phase !== 'removed')
    .map((node) =>
      nodeOverview(
        caller === OPERATOR ? node : reservationFor(caller, node),
        live?.missingDriversOf(node.nodeId),
      ),
    );
  const placed = [...state.sessions.live()].filter(holdsSlot);
  const [running, queue] = [placed.filter((session) => sees(caller, session)), queuedFor(caller, state)];
  // A reason takes a look at every node, and most requests differ in their name only.
  const reasons = new Map<string, string>();
  const reasonOf = (request: Session) => {
    const key = JSON.stringify([
      request.gatewayId,
      request.team,
      request.alternatives.map((wanted) => omit(wanted, 'se:name')),
    ]);
    const reason = reasons.get(key) ?? explainWait(state, request, live?.matches);
    reasons.set(key, reason);
    return reason;
  };
  return {
    time,
    capacity: nodes.reduce(
      (sum, { phase, maxSessions, used }) => sum + (phase === 'up' ? maxSessions : used),
      0,
    ),
    used: placed.length,
    own: running.length,
    team: caller ?? undefined,
    teams: teamUse(state, time, caller),
    queued: queue.length,
    nodes,
    running: running.slice(0, MAX_LISTED).map((session) => summarise(session)),
    queue: queue
      .slice(0, MAX_LISTED)
      .map((request) => ({ ...summarise(request), reason: reasonOf(request) })),
  };
}

function nodeOverview(node: GridNode, missing: MissingDrivers | undefined): NodeOverview {
  const { nodeId, uri, phase, fault, version, maxSessions, team } = node;
  return {
    nodeId,
    uri,
    phase,
    fault,
    version,
    maxSessions,
    missing,
    team,
    used: sessionCount(node),
    offers: slotUse(node).map(({ stereotype, ...use }) => ({ browser: describeBrowser(stereotype), ...use })),
  };
}
