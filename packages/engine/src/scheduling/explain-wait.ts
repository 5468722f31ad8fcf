import { explainNoMatch, type SlotMatcher, slotMatches } from '@wdgrid/webdriver';
import { type GridNode, isOpenTo, sessionCount } from '../machines/node-machine.js';
import type { Session } from '../machines/session-machine.js';
import type { GridState } from '../state/grid-state.js';
import { NO_TEAM } from '../state/teams.js';
import { fitsPool, matcherIn, stayingNodes, stereotypesOf, supports } from './policy.js';

const MAX_NODES_NAMED = 3;

type Request = Pick<Session, 'alternatives' | 'team'>;

/** Names the capability at fault, or returns nothing if some node could serve the request now or later. */
export function explainUnsupported(
  state: GridState,
  request: Request,
  matches = slotMatches,
): string | undefined {
  const nodes = stayingNodes(state, request.team);
  const fits = matcherIn(state, matches, request.team);
  if (nodes.some((node) => supports(node, request, fits))) return undefined;
  const isKeptFromIt = (node: GridNode) =>
    !isOpenTo(node, request.team) && supports(node, { ...request, team: node.team }, matches);
  if ([...state.nodes.live()].some(isKeptFromIt))
    return 'The nodes that could serve it are reserved for another team';
  return explainNoMatch(request.alternatives, stereotypesOf(nodes));
}

/** Why a queued request has no slot. */
export function explainWait(
  state: GridState,
  request: Request & Pick<Session, 'gatewayId'>,
  matches = slotMatches,
): string {
  const fits = matcherIn(state, matches, request.team);
  const suitable = [...state.nodes.live()].filter((node) => supports(node, request, fits));
  if (suitable.length === 0) return explainUnsupported(state, request, matches) ?? '';
  const obstacle = teamObstacle(state, request, matches);
  const { team } = request;
  const has = (slots: number) =>
    `${team === undefined ? 'The operator' : `Team ${team}`} has ${slots} slot(s)`;
  if (obstacle === 'quota')
    return `${has(state.teams.slotsOf(team))}, and its quota is max-sessions = ${state.teams.get(team)?.maxSessions}`;
  const named = suitable
    .slice(0, MAX_NODES_NAMED)
    .map((node) => `${node.uri} is ${condition(node, request.gatewayId)}`);
  if (suitable.length > named.length) named.push(`and ${suitable.length - named.length} more`);
  const busy = `No matching slot became free: ${named.join('; ')}`;
  if (obstacle !== 'share') return busy;
  const { slots, weight } = state.teams.standingOf(team, poolsFor(state, request, matches));
  return `${busy}. ${has(slots)} there at weight ${weight}, and a team that has less of its fair share is waiting too`;
}

const poolsFor = ({ teams }: GridState, request: Request, matches: SlotMatcher) =>
  [...teams.pools.all()].filter((pool) => fitsPool(request, pool, matches));

/** What stands between a request and a free slot, because of the team that it is of. */
export function teamObstacle(
  state: GridState,
  request: Request,
  matches = slotMatches,
): 'quota' | 'share' | undefined {
  const { teams, sessions } = state;
  if (teams.isEmpty) return undefined;
  if (teams.isAtQuota(request.team)) return 'quota';
  const pools = poolsFor(state, request, matches);
  const own = teams.standingOf(request.team, pools);
  const isAhead = (other: string) => {
    const { slots, weight } = teams.standingOf(other, pools);
    const [first = ''] = teams.queuedOf(other);
    const rival = sessions.getLive(first);
    // It gets back the next slot that it frees.
    const hasLess = Math.max(0, slots - 1) / weight < own.slots / own.weight;
    return (
      hasLess && !teams.isAtQuota(other) && rival && pools.some((pool) => fitsPool(rival, pool, matches))
    );
  };
  return teams.waiting().some((other) => other !== (request.team ?? NO_TEAM) && isAhead(other))
    ? 'share'
    : undefined;
}

function condition(node: GridNode, gatewayId: string): string {
  if (node.phase === 'up' && !node.links.includes(gatewayId))
    return 'not linked to the gateway that has the request';
  if (node.phase === 'up') return `running ${sessionCount(node)} of ${node.maxSessions} sessions`;
  return node.phase === 'quarantined' ? `quarantined (${node.fault})` : node.phase;
}
