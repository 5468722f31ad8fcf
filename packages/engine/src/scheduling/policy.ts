import {
  type Capabilities,
  matchedPart,
  matcherAmong,
  type SlotMatcher,
  slotMatches,
} from '@wdgrid/webdriver';
import { type GridNode, isOpenTo } from '../machines/node-machine.js';
import type { Session } from '../machines/session-machine.js';
import type { GridState } from '../state/grid-state.js';
import type { Pool } from '../state/pools.js';
import { defaultSlotSelector, type SlotSelector } from './slot-selector.js';

/** How a gateway chooses slots. It only proposes, so the log folds the same without it. */
export interface SchedulingPolicy {
  /** Its answers are remembered. */
  readonly matches: SlotMatcher;
  /** The part of a request or a stereotype that `matches` looks at. Default: all of it. */
  readonly matchedPartOf?: ((capabilities: Capabilities) => Capabilities) | undefined;
  readonly select: SlotSelector;
  /** `select` never throws and always orders two candidates alike, so that they can be kept sorted. */
  readonly isFixedOrder: boolean;
}

export const DEFAULT_POLICY: SchedulingPolicy = {
  matches: slotMatches,
  matchedPartOf: matchedPart,
  select: defaultSlotSelector,
  isFixedOrder: true,
};

/** For explanations, which must not fail because a plugin's matcher does. */
export function lenient({ matches }: SchedulingPolicy = DEFAULT_POLICY): SlotMatcher {
  return (stereotype, wanted) => {
    try {
      return matches(stereotype, wanted);
    } catch {
      return false;
    }
  };
}

/** The nodes that take a team's sessions now, or may later. */
export const stayingNodes = (state: GridState, team: string | undefined) =>
  [...state.nodes.live()].filter(
    (node) => node.phase !== 'draining' && node.phase !== 'removed' && isOpenTo(node, team),
  );

export const stereotypesOf = (nodes: readonly GridNode[]) =>
  nodes.flatMap(({ slotGroups }) => slotGroups.map(({ stereotype }) => stereotype));

/** The matcher for the grid as it is just now, in which `latest` is the newest on offer to the team, busy or not. */
export const matcherIn = (state: GridState, matches: SlotMatcher, team: string | undefined) =>
  matcherAmong(() => stereotypesOf(stayingNodes(state, team)), matches);

/** Whether the node could serve the session, were it idle. */
export function supports(
  node: GridNode,
  { alternatives, team }: Pick<Session, 'alternatives' | 'team'>,
  matches: SlotMatcher,
): boolean {
  return (
    isOpenTo(node, team) &&
    node.slotGroups.some(({ stereotype }) => alternatives.some((wanted) => matches(stereotype, wanted)))
  );
}

export const fitsPool = (
  { alternatives }: Pick<Session, 'alternatives'>,
  { stereotypes }: Pool,
  matches: SlotMatcher,
) => stereotypes.some((stereotype) => alternatives.some((wanted) => matches(stereotype, wanted)));
