import type { SlotClaimed } from '@wdgrid/proto';
import { isRelative, type SlotMatcher } from '@wdgrid/webdriver';
import { type GridNode, isOpenTo } from '../machines/node-machine.js';
import type { Session } from '../machines/session-machine.js';
import type { GridState } from '../state/grid-state.js';
import type { Step } from '../state/step.js';
import { FairOrder } from './fair-order.js';
import { FreeSlots } from './free-slots.js';
import { DEFAULT_POLICY, matcherIn, type SchedulingPolicy, supports } from './policy.js';
import { type RequestQueue, RequestQueues } from './request-queues.js';

export interface PlanOptions {
  /** Claims that are on their way through the log, by request id. */
  readonly inFlight: ReadonlyMap<string, SlotClaimed>;
  /** The policy threw for this request, which is passed over. */
  onFailure?(session: Session, error: unknown): void;
  isClaimable(session: Session): boolean;
  canReach(gatewayId: string, node: GridNode): boolean;
}

export interface PlannedClaim {
  readonly gatewayId: string;
  readonly claim: SlotClaimed;
}

/**
 * Gives free slots to the whole grid's queue in a fair order, passing over what nothing fits. Requests that ask for
 * the same share a queue, and slots that offer the same are one kind. Queues are matched with kinds once, so
 * a plan looks only at the queues that could be served, however long the queue and however many the nodes.
 */
export class Planner {
  readonly #state: GridState;
  readonly #policy: SchedulingPolicy;
  readonly #freeSlots: FreeSlots;
  readonly #queues: RequestQueues;
  /** The teams that have had a node reserved. */
  readonly #reserving = new Set<string | undefined>();
  /** By the log, so that all gateways plan alike. */
  #now = 0;

  constructor(state: GridState, policy = DEFAULT_POLICY) {
    this.#state = state;
    this.#policy = policy;
    this.#freeSlots = new FreeSlots(state, policy);
    this.#queues = new RequestQueues(policy);
    for (const session of state.waiting()) this.#queues.update(session);
    for (const { team } of state.nodes.live()) if (team) this.#reserving.add(team);
  }

  /** Call it with every step that is folded into the state. */
  update({ event, nodes, sessions }: Step): void {
    this.#now = Math.max(this.#now, event?.time?.getTime() ?? 0);
    for (const { after } of nodes) {
      this.#freeSlots.touch(after.nodeId);
      if (after.team) this.#reserving.add(after.team);
    }
    for (const { after } of sessions) this.#queues.update(after);
  }

  plan(options: PlanOptions): PlannedClaim[] {
    const planned: PlannedClaim[] = [];
    if (this.#queues.isEmpty) return planned;
    this.#freeSlots.reset(options.inFlight.values());

    const { sessions, teams } = this.#state;
    const matchers = new Map<string | undefined, SlotMatcher>();
    const claimed = [...options.inFlight.keys()]
      .flatMap((id) => sessions.getLive(id) ?? [])
      .filter(({ phase }) => phase === 'queued');
    const waiting = new FairOrder(
      this.#queues.waitingFor(this.#freeSlots.available()),
      teams,
      (queue, pool) => queue.fitsPool(pool, this.#policy),
      claimed,
      this.#now,
    );
    for (const [session, queue] of waiting) {
      if (this.#freeSlots.isEmpty) break;
      if (options.inFlight.has(session.requestId) || !options.isClaimable(session)) continue;
      const fits = matchers.get(session.team) ?? matcherIn(this.#state, this.#policy.matches, session.team);
      matchers.set(session.team, fits);
      try {
        const claim = this.#chooseSlot(session, queue, fits, options);
        if (claim) {
          this.#freeSlots.take(claim.nodeId, claim.slot);
          planned.push({ gatewayId: session.gatewayId, claim });
          waiting.served();
        } else if (session.failures.length === 0) waiting.closed();
      } catch (error) {
        options.onFailure?.(session, error);
      }
    }
    return planned;
  }

  #chooseSlot(
    session: Session,
    queue: RequestQueue,
    fits: SlotMatcher,
    { canReach }: PlanOptions,
  ): SlotClaimed | undefined {
    const { requestId, attempt, gatewayId, team } = session;
    const isEligible = this.#eligibleNodes(
      session,
      fits,
      (node) => isOpenTo(node, team) && canReach(gatewayId, node),
    );
    for (const [alternative, kinds] of queue.kinds().entries()) {
      const wanted = queue.alternatives[alternative] ?? {};
      // Which kind is `latest` changes as nodes come and go, so the queue cannot remember it.
      const fitting = isRelative(wanted)
        ? [...kinds].filter(({ stereotype }) => fits(stereotype, wanted))
        : kinds;
      // A team's own nodes are of no use to the others, so they are filled first.
      const own =
        this.#reserving.has(team) &&
        this.#freeSlots.best(fitting, (node) => node.team === team && isEligible(node));
      const best = own || this.#freeSlots.best(fitting, isEligible);
      if (!best) continue;
      const { nodeId, incarnation } = best.node;
      return { requestId, attempt: attempt + 1, nodeId, incarnation, slot: best.slot, alternative };
    }
    return undefined;
  }

  /** A node on which the request has failed is used again only when no other could serve it. */
  #eligibleNodes(
    session: Session,
    fits: SlotMatcher,
    reachable: (node: GridNode) => boolean,
  ): (node: GridNode) => boolean {
    if (session.failures.length === 0) return reachable;
    const untried = (node: GridNode) =>
      reachable(node) && !session.failures.some(({ nodeId }) => nodeId === node.nodeId);
    for (const node of this.#state.nodes.live()) {
      if (node.phase === 'up' && untried(node) && supports(node, session, fits)) return untried;
    }
    return reachable;
  }
}
