import type { SlotClaimed } from '@wdgrid/proto';
import type { SlotMatcher } from '@wdgrid/webdriver';
import type { GridNode } from '../machines/node-machine.js';
import type { Session } from '../machines/session-machine.js';
import type { GridState } from '../state/grid-state.js';
import { DEFAULT_POLICY, type SchedulingPolicy } from './policy.js';
import type { Candidate } from './slot-selector.js';
import { Vacancies } from './vacancies.js';

export interface PlanOptions {
  /** Claims that are on their way through the log, by request id. */
  readonly inFlight: ReadonlyMap<string, SlotClaimed>;
  readonly policy?: SchedulingPolicy;
  /** The policy threw for this request, which is passed over. */
  onFailure?(session: Session, error: unknown): void;
  isClaimable(session: Session): boolean;
  canReach(gatewayId: string, node: GridNode): boolean;
}

export interface PlannedClaim {
  readonly gatewayId: string;
  readonly claim: SlotClaimed;
}

/** Gives free slots to the whole grid's queue in order of arrival, passing over what nothing fits. */
export function plan(state: GridState, options: PlanOptions): PlannedClaim[] {
  const { policy = DEFAULT_POLICY } = options;
  const planned: PlannedClaim[] = [];
  if (state.waitingCount === 0) return planned;
  const vacancies = new Vacancies(state.nodes.live());
  for (const { nodeId, slot } of options.inFlight.values()) vacancies.take(nodeId, slot);

  for (const session of state.waiting()) {
    if (vacancies.isEmpty) break;
    if (session.phase !== 'queued' || options.inFlight.has(session.requestId)) continue;
    if (!options.isClaimable(session)) continue;

    const reachable = (node: GridNode) => options.canReach(session.gatewayId, node);
    let claim: SlotClaimed | undefined;
    try {
      claim = chooseSlot(
        session,
        vacancies,
        eligibleNodes(state, session, reachable, policy.matches),
        policy,
      );
    } catch (error) {
      options.onFailure?.(session, error);
    }
    if (!claim) continue;
    vacancies.take(claim.nodeId, claim.slot);
    planned.push({ gatewayId: session.gatewayId, claim });
  }
  return planned;
}

/** Whether the node could serve the session, were it idle. */
export function supports(
  node: GridNode,
  { alternatives }: Pick<Session, 'alternatives'>,
  matches: SlotMatcher,
): boolean {
  return node.slotGroups.some(({ stereotype }) => alternatives.some((wanted) => matches(stereotype, wanted)));
}

/** A node on which the request has failed is used again only when no other could serve it. */
function eligibleNodes(
  state: GridState,
  session: Session,
  reachable: (node: GridNode) => boolean,
  matches: SlotMatcher,
): (node: GridNode) => boolean {
  if (session.failures.length === 0) return reachable;
  const untried = (node: GridNode) =>
    reachable(node) && !session.failures.some(({ nodeId }) => nodeId === node.nodeId);
  const hasOthers = [...state.nodes.live()].some(
    (node) => node.phase === 'up' && untried(node) && supports(node, session, matches),
  );
  return hasOthers ? untried : reachable;
}

function chooseSlot(
  { requestId, attempt, alternatives }: Session,
  vacancies: Vacancies,
  isEligible: (node: GridNode) => boolean,
  { matches, select }: SchedulingPolicy,
): SlotClaimed | undefined {
  for (const [alternative, wanted] of alternatives.entries()) {
    let best: Candidate | undefined;
    for (const candidate of vacancies.candidates(isEligible, (stereotype) => matches(stereotype, wanted))) {
      if (!best || select(candidate, best) < 0) best = candidate;
    }
    if (best) {
      const { nodeId, incarnation } = best.node;
      return { requestId, attempt: attempt + 1, nodeId, incarnation, slot: best.slot, alternative };
    }
  }
  return undefined;
}
