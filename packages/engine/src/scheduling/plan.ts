import type { SlotClaimed } from '@wdgrid/proto';
import { slotMatches } from '@wdgrid/webdriver';
import type { GridNode } from '../machines/node-machine.js';
import type { Session } from '../machines/session-machine.js';
import type { GridState } from '../state/grid-state.js';
import { type Candidate, defaultSlotSelector } from './slot-selector.js';
import { Vacancies } from './vacancies.js';

export interface PlanOptions {
  /** Claims that are on their way through the log, by request id. */
  readonly inFlight: ReadonlyMap<string, SlotClaimed>;
  isClaimable(session: Session): boolean;
  canReach(gatewayId: string, node: GridNode): boolean;
}

export interface PlannedClaim {
  readonly gatewayId: string;
  readonly claim: SlotClaimed;
}

/** Gives free slots to the whole grid's queue in order of arrival, passing over what nothing fits. */
export function plan(state: GridState, options: PlanOptions): PlannedClaim[] {
  const planned: PlannedClaim[] = [];
  if (state.waitingCount === 0) return planned;
  const vacancies = new Vacancies(state.nodes.live());
  for (const { nodeId, slot } of options.inFlight.values()) vacancies.take(nodeId, slot);

  for (const session of state.waiting()) {
    if (vacancies.isEmpty) break;
    if (session.phase !== 'queued' || options.inFlight.has(session.requestId)) continue;
    if (!options.isClaimable(session)) continue;

    const reachable = (node: GridNode) => options.canReach(session.gatewayId, node);
    const claim = chooseSlot(session, vacancies, eligibleNodes(state, session, reachable));
    if (!claim) continue;
    vacancies.take(claim.nodeId, claim.slot);
    planned.push({ gatewayId: session.gatewayId, claim });
  }
  return planned;
}

/** Whether the node could serve the session, were it idle. */
export function supports(node: GridNode, { alternatives }: Pick<Session, 'alternatives'>): boolean {
  return node.slotGroups.some(({ stereotype }) =>
    alternatives.some((wanted) => slotMatches(stereotype, wanted)),
  );
}

/** A node on which the request has failed is used again only when no other could serve it. */
function eligibleNodes(
  state: GridState,
  session: Session,
  reachable: (node: GridNode) => boolean,
): (node: GridNode) => boolean {
  if (session.failures.length === 0) return reachable;
  const untried = (node: GridNode) =>
    reachable(node) && !session.failures.some(({ nodeId }) => nodeId === node.nodeId);
  const hasOthers = [...state.nodes.live()].some(
    (node) => node.phase === 'up' && untried(node) && supports(node, session),
  );
  return hasOthers ? untried : reachable;
}

function chooseSlot(
  { requestId, attempt, alternatives }: Session,
  vacancies: Vacancies,
  isEligible: (node: GridNode) => boolean,
): SlotClaimed | undefined {
  for (const [alternative, wanted] of alternatives.entries()) {
    let best: Candidate | undefined;
    for (const candidate of vacancies.candidates(isEligible, (stereotype) =>
      slotMatches(stereotype, wanted),
    )) {
      if (!best || defaultSlotSelector(candidate, best) < 0) best = candidate;
    }
    if (best) {
      const { nodeId, incarnation } = best.node;
      return { requestId, attempt: attempt + 1, nodeId, incarnation, slot: best.slot, alternative };
    }
  }
  return undefined;
}
