import type { GridState, Step } from '@wdgrid/engine';
import {
  explainWait,
  hasRoom,
  holdsSlot,
  isOpenTo,
  matcherIn,
  type Session,
  sessionCount,
  slotUse,
  stereotypeOf,
  supports,
  teamObstacle,
} from '@wdgrid/engine';
import { type Capabilities, type SlotMatcher, slotMatches } from '@wdgrid/webdriver';
import { nameOf } from './summary.js';

const MAX_HOLDERS = 20;
const MAX_REASONS = 10;

/** A session that had a slot, or the room on a node, that the waiting one could have used. */
export interface Holder {
  readonly requestId: string;
  sessionId: string | null;
  readonly name: string;
  readonly team?: string | undefined;
  readonly nodeUri: string;
  readonly slot: number;
  readonly since: number;
  /** Null if it still had it when the wait ended. */
  until: number | null;
}

/** Why one request waited: what stood in its way, and who. */
export class WaitRecord {
  /** As they changed. Empty if a slot was free at once. */
  readonly reasons: { readonly time: number; readonly text: string }[] = [];
  /** Holders beyond those that are listed. */
  moreHolders = 0;
  #obstacle: ReturnType<typeof teamObstacle>;
  readonly #holders = new Map<string, Holder>();

  get holders(): Holder[] {
    return [...this.#holders.values()];
  }

  /** Call it after each step that leaves the request queued. */
  note(state: GridState, request: Session, step: Step, isFirst: boolean): void {
    const time = step.event?.time?.getTime() ?? 0;
    const isBlocked = this.reasons.length > 0;
    if (!isBlocked && hasFreeSlot(state, request)) return;

    if (!isBlocked || isFirst) {
      for (const node of state.nodes.live())
        for (const session of state.sessionsOn(node.nodeId)) this.#addIfInTheWay(state, request, session);
    }
    for (const { before, after } of step.sessions) {
      const holder = this.#holders.get(after.requestId);
      if (holder)
        Object.assign(holder, { sessionId: after.sessionId, until: holdsSlot(after) ? null : time });
      else if (isBlocked && !holdsSlot(before)) this.#addIfInTheWay(state, request, after);
    }
    const [earlier, obstacle] = [this.#obstacle, teamObstacle(state, request)];
    // Shares go up and down with each session, so that one has held it back is said once.
    this.#obstacle = obstacle ?? (earlier === 'share' ? earlier : undefined);
    const hasChanged =
      !isBlocked ||
      this.#obstacle !== earlier ||
      step.nodes.some(({ before, after }) => before?.phase !== after.phase);
    if (!hasChanged || hasFreeSlot(state, request)) return;
    const text = explainWait(state, request);
    if (text === this.reasons.at(-1)?.text) return;
    if (this.reasons.push({ time, text }) > MAX_REASONS) this.reasons.splice(1, 1);
  }

  #addIfInTheWay(state: GridState, request: Session, session: Session): void {
    if (!holdsSlot(session) || this.#holders.has(session.requestId)) return;
    const { nodeId, nodeUri, slot, claimedAt: since } = session.placement;
    const node = state.nodes.getLive(nodeId);
    const matches = matcherIn(state, slotMatches, request.team);
    if (!node) return;
    const fillsQuota = session.team === request.team && state.teams.isAtQuota(request.team);
    const fillsNode = sessionCount(node) >= node.maxSessions;
    const takesRoom =
      supports(node, request, matches) && (fillsNode || fits(request, stereotypeOf(node, slot), matches));
    if (!fillsQuota && !takesRoom) return;
    const { requestId, sessionId } = session;
    if (this.#holders.size >= MAX_HOLDERS) this.moreHolders++;
    else
      this.#holders.set(requestId, {
        requestId,
        sessionId,
        name: nameOf(session),
        ...(session.team !== undefined && { team: session.team }),
        nodeUri,
        slot,
        since,
        until: null,
      });
  }
}

function hasFreeSlot(state: GridState, request: Session): boolean {
  if (state.teams.isAtQuota(request.team)) return false;
  const matches = matcherIn(state, slotMatches, request.team);
  return [...state.nodes.live()].some(
    (node) =>
      hasRoom(node) &&
      isOpenTo(node, request.team) &&
      node.links.includes(request.gatewayId) &&
      slotUse(node).some(({ stereotype, count, used }) => used < count && fits(request, stereotype, matches)),
  );
}

const fits = ({ alternatives }: Session, stereotype: Capabilities | undefined, matches: SlotMatcher) =>
  alternatives.some((wanted) => matches(stereotype ?? {}, wanted));
