import type { NodeReport, NodeStatus } from '@wdgrid/proto';
import type { Journal } from '../../journal/journal.js';
import type { NodeReference } from '../../state/node-rules.js';
import { checkDescription, NodeRejectedError } from './admission.js';
import { adoptOwnSessions, endIfStranded } from './adopt-own-sessions.js';
import type { ManagedNode } from './managed-node.js';
import { recordEnding, recordStatus } from './reports.js';
import { StopEnforcer } from './stop-enforcer.js';

const MAX_HAND_OVER_MS = 10 * 60_000;

interface Link<Node> {
  readonly node: Node;
  readonly reference: NodeReference;
  readonly unsubscribe: () => void;
  readonly onReplaced: (() => void) | undefined;
  /** Set once the node hands over: how long that may take. */
  handOverMs?: number;
}

/** This gateway's links to nodes, of which it keeps the log told. */
export class NodeLinks<Node extends ManagedNode> {
  readonly #journal: Journal;
  readonly #enforcer: StopEnforcer;
  readonly #links = new Map<string, Link<Node>>();
  readonly #attachListeners = new Set<(nodeId: string) => void>();

  constructor(journal: Journal) {
    this.#journal = journal;
    this.#enforcer = new StopEnforcer(journal.state, (nodeId) => this.get(nodeId));
    journal.subscribe((step) => {
      this.#enforcer.onStep(step);
      for (const change of step.sessions) endIfStranded(journal, change);
    });
  }

  /** Nothing for a node that is handing over: it still reports, and is sent nothing more. */
  get(nodeId: string): Node | undefined {
    const link = this.#links.get(nodeId);
    return link?.handOverMs === undefined ? link?.node : undefined;
  }

  /** How long the node's link may yet last, if it is handing over. */
  handOverMsOf(nodeId: string): number {
    return this.#links.get(nodeId)?.handOverMs ?? 0;
  }

  onAttach(listener: (nodeId: string) => void): () => void {
    this.#attachListeners.add(listener);
    return () => this.#attachListeners.delete(listener);
  }

  /** Replaces any earlier link to the node. Call the result when the link breaks. */
  attach(node: Node, onReplaced?: () => void): () => void {
    const { node: description, leases } = node.getStatus();
    checkDescription(description);
    const { nodeId, incarnation } = description;
    const previous = this.#links.get(nodeId);
    const known = [previous?.reference, this.#journal.state.nodes.get(nodeId)];
    if (known.some((other) => other && other.incarnation > incarnation))
      throw new NodeRejectedError(
        `A newer agent has the node id ${nodeId}. Was this one's data folder copied?`,
      );

    const link: Link<Node> = {
      node,
      reference: { nodeId, incarnation },
      onReplaced,
      unsubscribe: node.subscribe((report) => this.#onReport(link, report)),
    };
    this.#links.set(nodeId, link);
    previous?.unsubscribe();
    previous?.onReplaced?.();

    // Each of those leases was claimed before this event, so once it is back the state can judge them.
    void this.#announce(link).then(() => this.#enforcer.stopOrphans(nodeId, node, leases));
    for (const listener of this.#attachListeners) listener(nodeId);
    return () => this.#remove(link, 'nodeUnlinked');
  }

  /** For a gateway that has joined again: the log has forgotten its links. */
  announceAll(): void {
    for (const link of this.#links.values()) void this.#announce(link);
  }

  async #announce(link: Link<Node>): Promise<void> {
    const status = link.node.getStatus();
    void this.#journal.propose({ $case: 'nodeLinked', value: { node: status.node } });
    this.#onStatus(link, status);
    await this.#journal.settled();
    this.#enforcer.enforceAll(link.reference.nodeId);
  }

  #remove(link: Link<Node>, $case: 'nodeUnlinked' | 'nodeLeft'): void {
    const { reference } = link;
    link.unsubscribe();
    if (this.#links.get(reference.nodeId) !== link) return;
    this.#links.delete(reference.nodeId);
    void this.#journal.propose({ $case, value: reference });
  }

  #onReport(link: Link<Node>, { body }: NodeReport): void {
    if (body?.$case === 'status') this.#onStatus(link, body.value);
    else if (body?.$case === 'ended') recordEnding(this.#journal, link.reference.nodeId, body.value);
    else if (body?.$case === 'farewell') this.#remove(link, 'nodeLeft');
    else if (body?.$case === 'handOver')
      link.handOverMs = Math.min(Math.max(0, body.value.limitMs), MAX_HAND_OVER_MS);
  }

  #onStatus({ node, reference }: Link<Node>, status: NodeStatus): void {
    adoptOwnSessions(this.#journal, node, status);
    recordStatus(this.#journal, reference, status);
  }
}
