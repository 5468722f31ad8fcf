import { browserOf, type Capabilities } from '@wdgrid/webdriver';
import { type GridNode, sessionCount } from '../machines/node-machine.js';
import type { GridState } from '../state/grid-state.js';
import type { SchedulingPolicy } from './policy.js';
import type { Candidate } from './slot-selector.js';

/** The free slots that offer the same, one for each group of each node. */
export interface SlotKind {
  readonly key: string;
  readonly stereotype: Capabilities;
  /** Best first, if the selector is a fixed order. */
  readonly candidates: Candidate[];
  /** How many groups belong here, free or not. At 0 it is given up. */
  groupCount: number;
}

interface NodeSlots {
  readonly slotGroups: GridNode['slotGroups'];
  /** By group. */
  readonly kinds: readonly SlotKind[];
  candidates: (Candidate | undefined)[];
  /** Slots that the plan has given out, which the state does not show yet. */
  readonly planned: Set<number>;
}

/** The free slots of the grid, as a plan uses them up. Only the nodes that have changed are looked at again. */
export class FreeSlots {
  readonly #state: GridState;
  readonly #policy: SchedulingPolicy;
  readonly #kinds = new Map<string, SlotKind>();
  readonly #available = new Set<SlotKind>();
  readonly #byNode = new Map<string, NodeSlots>();
  #stale = new Set<string>();

  constructor(state: GridState, policy: SchedulingPolicy) {
    this.#state = state;
    this.#policy = policy;
    for (const { nodeId } of state.nodes.live()) this.touch(nodeId);
  }

  touch(nodeId: string): void {
    // Nodes may come and go for long without a plan being needed.
    if (this.#state.nodes.getLive(nodeId)) this.#stale.add(nodeId);
    else if (!this.#stale.delete(nodeId) || this.#byNode.has(nodeId)) this.#refresh(nodeId);
  }

  /** Forgets the last plan, and starts from the state less these slots. */
  reset(taken: Iterable<{ readonly nodeId: string; readonly slot: number }>): void {
    const stale = this.#stale;
    this.#stale = new Set();
    for (const nodeId of stale) this.#byNode.get(nodeId)?.planned.clear();
    for (const { nodeId, slot } of taken) {
      if (!this.#byNode.has(nodeId)) this.#refresh(nodeId);
      this.#byNode.get(nodeId)?.planned.add(slot);
      stale.add(nodeId);
      this.#stale.add(nodeId);
    }
    for (const nodeId of stale) this.#refresh(nodeId);
  }

  take(nodeId: string, slot: number): void {
    this.#byNode.get(nodeId)?.planned.add(slot);
    this.#stale.add(nodeId);
    this.#refresh(nodeId);
  }

  get isEmpty(): boolean {
    return this.#available.size === 0;
  }

  /** The kinds that have a free slot. */
  available(): Iterable<SlotKind> {
    return this.#available;
  }

  /** The best of each browser is found first, since versions order only the slots of one browser. */
  best(kinds: Iterable<SlotKind>, isEligible: (node: GridNode) => boolean): Candidate | undefined {
    const { select, isFixedOrder } = this.#policy;
    const better = (best: Candidate | undefined, other: Candidate) =>
      !best || select(other, best) < 0 ? other : best;
    const byBrowser = new Map<string, Candidate>();
    for (const { stereotype, candidates } of kinds) {
      const browser = browserOf(stereotype);
      for (const candidate of candidates) {
        if (!isEligible(candidate.node)) continue;
        byBrowser.set(browser, better(byBrowser.get(browser), candidate));
        if (isFixedOrder) break;
      }
    }
    return [...byBrowser.values()].reduce<Candidate | undefined>(better, undefined);
  }

  #refresh(nodeId: string): void {
    const node = this.#state.nodes.getLive(nodeId);
    let slots = this.#byNode.get(nodeId);
    for (const [group, kind] of slots?.kinds.entries() ?? [])
      this.#removeCandidate(kind, slots?.candidates[group]);
    if (slots?.slotGroups !== node?.slotGroups) slots = this.#replaceNode(nodeId, node);
    if (!node || !slots) return;

    const { planned, kinds } = slots;
    const used =
      sessionCount(node) + [...planned].filter((slot) => node.occupants[slot] === undefined).length;
    let first = 0;
    slots.candidates = (node.phase === 'up' && used < node.maxSessions ? node.slotGroups : []).map(
      ({ stereotype, count }, group) => {
        let slot = first;
        first += count;
        while (slot < first && (node.occupants[slot] !== undefined || planned.has(slot))) slot++;
        const kind = kinds[group];
        return kind && slot < first
          ? this.#addCandidate(kind, { node, slot, stereotype, load: used / node.maxSessions })
          : undefined;
      },
    );
  }

  #replaceNode(nodeId: string, node: GridNode | undefined): NodeSlots | undefined {
    const old = this.#byNode.get(nodeId);
    const kinds = (node?.slotGroups ?? []).map(({ stereotype }) => {
      const key = JSON.stringify(this.#policy.matchedPartOf?.(stereotype) ?? stereotype);
      const kind = this.#kinds.get(key) ?? { key, stereotype, candidates: [], groupCount: 0 };
      this.#kinds.set(key, kind);
      kind.groupCount++;
      return kind;
    });
    for (const kind of old?.kinds ?? []) if (--kind.groupCount === 0) this.#kinds.delete(kind.key);
    if (node)
      this.#byNode.set(nodeId, {
        slotGroups: node.slotGroups,
        kinds,
        candidates: [],
        planned: old?.planned ?? new Set(),
      });
    else this.#byNode.delete(nodeId);
    return this.#byNode.get(nodeId);
  }

  #addCandidate(kind: SlotKind, candidate: Candidate): Candidate {
    const { candidates } = kind;
    let [low, high] = [this.#policy.isFixedOrder ? 0 : candidates.length, candidates.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.#policy.select(candidate, candidates[middle] ?? candidate) < 0) high = middle;
      else low = middle + 1;
    }
    candidates.splice(low, 0, candidate);
    this.#available.add(kind);
    return candidate;
  }

  #removeCandidate(kind: SlotKind, candidate: Candidate | undefined): void {
    if (candidate) kind.candidates.splice(kind.candidates.indexOf(candidate), 1);
    if (kind.candidates.length === 0) this.#available.delete(kind);
  }
}
