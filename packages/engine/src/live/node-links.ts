import { leaseOf, type NodeReport, type NodeStatus, requestIdOf, type SessionEnding } from '@wdgrid/proto';
import { isId, redactText } from '@wdgrid/webdriver';
import type { Journal } from '../journal/journal.js';
import { holdsSlot, type Session } from '../machines/session-machine.js';
import type { Change } from '../state/actor-registry.js';
import { MAX_EVENT_BYTES } from '../state/format.js';
import type { Step } from '../state/step.js';
import type { ManagedNode } from './managed-node.js';
import { adoptOwnSessions, endIfStranded, isOwnSession } from './own-sessions.js';

const MAX_SLOTS = 100_000;
/** Any ending is younger, and a far larger age would be no date. */
const MAX_AGE_MS = 365 * 86_400_000;

interface Link<Node> {
  readonly node: Node;
  readonly nodeId: string;
  readonly incarnation: number;
  readonly unsubscribe: () => void;
  readonly onReplaced: (() => void) | undefined;
}

/** A node that this grid will never accept as it is. */
export class NodeRejectedError extends Error {
  override readonly name = 'NodeRejectedError';
}

/** This gateway's links. It writes what nodes report into the log, and holds nodes to what the log says. */
export class NodeLinks<Node extends ManagedNode> {
  readonly #journal: Journal;
  readonly #links = new Map<string, Link<Node>>();
  readonly #attachListeners = new Set<(nodeId: string) => void>();

  constructor(journal: Journal) {
    this.#journal = journal;
    journal.subscribe((step) => this.#onStep(step));
  }

  get(nodeId: string): Node | undefined {
    return this.#links.get(nodeId)?.node;
  }

  onAttach(listener: (nodeId: string) => void): () => void {
    this.#attachListeners.add(listener);
    return () => this.#attachListeners.delete(listener);
  }

  /** Replaces any earlier link to the node. Call the result when the link breaks. */
  attach(node: Node, onReplaced?: () => void): () => void {
    const { node: description, leases } = node.getStatus();
    if (!description || !isId(description.nodeId))
      throw new NodeRejectedError('The node did not say who it is, in at most 256 characters');
    if (description.slotGroups.reduce((sum, { count }) => sum + count, 0) > MAX_SLOTS)
      throw new NodeRejectedError(`The node has more slots than the limit of ${MAX_SLOTS}`);
    if (Buffer.byteLength(JSON.stringify(description)) > MAX_EVENT_BYTES) {
      throw new NodeRejectedError(
        `The node's stereotypes are larger than the limit of ${MAX_EVENT_BYTES} bytes`,
      );
    }
    const { nodeId, incarnation } = description;
    const previous = this.#links.get(nodeId);
    const newest = Math.max(
      previous?.incarnation ?? 0,
      this.#journal.state.nodes.get(nodeId)?.incarnation ?? 0,
    );
    if (incarnation < newest) {
      throw new NodeRejectedError(
        `A newer agent has the node id ${nodeId}. Was this one's data folder copied?`,
      );
    }

    const link: Link<Node> = {
      node,
      nodeId,
      incarnation,
      onReplaced,
      unsubscribe: node.subscribe((report) => this.#onReport(link, report)),
    };
    this.#links.set(nodeId, link);
    previous?.unsubscribe();
    previous?.onReplaced?.();
    // Each of those leases was claimed before this event, so once it is back the state can judge them.
    void this.#announce(link).then(() => this.#stopOrphans(link, leases));
    for (const listener of this.#attachListeners) listener(nodeId);
    return () => this.#detach(link);
  }

  /** For a gateway that has joined again: the log has forgotten its links. */
  announceAll(): void {
    for (const link of this.#links.values()) void this.#announce(link);
  }

  async #announce(link: Link<Node>): Promise<void> {
    const status = link.node.getStatus();
    void this.#journal.propose({ $case: 'nodeLinked', value: { node: status.node } });
    this.#recordStatus(link, status);
    await this.#journal.settled();
    const node = this.#journal.state.nodes.getLive(link.nodeId);
    for (const session of node ? this.#journal.state.sessionsOn(node) : []) this.#enforce(session);
  }

  #detach(link: Link<Node>): void {
    if (this.#forget(link)) void this.#journal.propose({ $case: 'nodeUnlinked', value: referenceTo(link) });
  }

  #forget(link: Link<Node>): boolean {
    link.unsubscribe();
    return this.#links.get(link.nodeId) === link && this.#links.delete(link.nodeId);
  }

  #onReport(link: Link<Node>, { body }: NodeReport): void {
    if (body?.$case === 'status') this.#recordStatus(link, body.value);
    else if (body?.$case === 'ended') this.#recordEnding(link, body.value);
    else if (body?.$case === 'farewell' && this.#forget(link)) {
      void this.#journal.propose({ $case: 'nodeLeft', value: referenceTo(link) });
    }
  }

  #recordStatus(link: Link<Node>, status: NodeStatus): void {
    const { draining, fault, healthRevision: revision } = status;
    adoptOwnSessions(this.#journal, link.node, status);
    const node = referenceTo(link);
    if (draining) void this.#journal.propose({ $case: 'nodeDrainStarted', value: node });
    else if (revision > 0) {
      void this.#journal.propose({
        $case: 'nodeHealthChanged',
        value: { ...node, revision, fault: redactText(fault) },
      });
    }
  }

  #recordEnding(link: Link<Node>, { lease, reason, detail, ...ending }: SessionEnding): void {
    const ageMs = Math.min(Math.max(0, ending.ageMs), MAX_AGE_MS);
    const session = this.#placedOn(link, lease);
    // One that is still starting in the log is asked after again once it runs, unless no gateway awaits its start.
    if (!session || (session.phase === 'starting' && !isOwnSession(session))) return;
    const { requestId, attempt } = session;
    const value = { requestId, attempt, reason: redactText(reason), detail: redactText(detail), ageMs };
    if (session.phase === 'starting') void this.#journal.propose({ $case: 'sessionStopRequested', value });
    void this.#journal.propose({ $case: 'sessionEnded', value });
  }

  #placedOn(link: Link<Node>, lease: string): Session | undefined {
    const session = this.#journal.state.sessions.get(requestIdOf(lease));
    const isPlaced =
      holdsSlot(session) && session.placement.nodeId === link.nodeId && leaseOf(session) === lease;
    return isPlaced ? session : undefined;
  }

  #stopOrphans(link: Link<Node>, leases: readonly string[]): void {
    for (const lease of leases) {
      if (!this.#placedOn(link, lease)) link.node.stop({ lease, ...this.#whyReleased(lease) });
    }
  }

  #whyReleased(lease: string): { reason: string; detail: string } {
    const ending = this.#journal.state.sessions.get(requestIdOf(lease))?.ending;
    return {
      reason: ending?.reason ?? 'killed',
      detail: ending?.detail ?? 'the grid does not place it on this node',
    };
  }

  #onStep({ event, nodes, sessions }: Step): void {
    for (const { nodeId, incarnation, phase } of nodes.map(({ after }) => after)) {
      const link = phase === 'draining' ? this.#links.get(nodeId) : undefined;
      if (link?.incarnation === incarnation && !link.node.getStatus().draining) link.node.drain();
    }
    const endedByNode = event?.body?.$case === 'sessionEnded' || event?.body?.$case === 'sessionStartFailed';
    for (const change of sessions) {
      this.#enforce(change.after);
      endIfStranded(this.#journal, change);
      if (!endedByNode) this.#stopIfEvicted(change);
    }
  }

  #enforce(session: Session): void {
    if (!holdsSlot(session)) return;
    const node = this.get(session.placement.nodeId);
    const lease = leaseOf(session);
    if (session.phase === 'stopping') node?.stop({ lease, ...this.#whyReleased(lease) });
    else if (session.phase === 'running' || isOwnSession(session)) node?.confirm({ lease });
  }

  /** The log can give up on a node that this gateway has just reached again. */
  #stopIfEvicted({ before, after }: Change<Session>): void {
    if (!holdsSlot(before) || holdsSlot(after)) return;
    const lease = leaseOf(before);
    this.get(before.placement.nodeId)?.stop({ lease, ...this.#whyReleased(lease) });
  }
}

function referenceTo({ nodeId, incarnation }: Link<unknown>): { nodeId: string; incarnation: number } {
  return { nodeId, incarnation };
}
