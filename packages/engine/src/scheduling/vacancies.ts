import type { Capabilities } from '@wdgrid/webdriver';
import { type GridNode, sessionCount } from '../machines/node-machine.js';
import type { Candidate } from './slot-selector.js';

interface Vacancy {
  readonly node: GridNode;
  /** Slots that the plan has given out, which the state does not show yet. */
  readonly planned: Set<number>;
  used: number;
}

/** The free slots of the grid, as one plan uses them up. */
export class Vacancies {
  readonly #byNode = new Map<string, Vacancy>();

  constructor(nodes: Iterable<GridNode>) {
    for (const node of nodes) {
      const used = sessionCount(node);
      if (node.phase === 'up' && used < node.maxSessions) {
        this.#byNode.set(node.nodeId, { node, planned: new Set(), used });
      }
    }
  }

  get isEmpty(): boolean {
    return this.#byNode.size === 0;
  }

  /** The first free slot of each group that passes both tests. */
  *candidates(
    acceptsNode: (node: GridNode) => boolean,
    acceptsStereotype: (stereotype: Capabilities) => boolean,
  ): IterableIterator<Candidate> {
    for (const vacancy of this.#byNode.values()) {
      const { node, used } = vacancy;
      if (!acceptsNode(node)) continue;
      let first = 0;
      for (const { stereotype, count } of node.slotGroups) {
        const slot = freeSlot(vacancy, first, count);
        if (slot !== undefined && acceptsStereotype(stereotype)) {
          yield { node, slot, stereotype, load: used / node.maxSessions };
        }
        first += count;
      }
    }
  }

  take(nodeId: string, slot: number): void {
    const vacancy = this.#byNode.get(nodeId);
    if (!vacancy || !isFree(vacancy, slot)) return;
    vacancy.planned.add(slot);
    if (++vacancy.used >= vacancy.node.maxSessions) this.#byNode.delete(nodeId);
  }
}

function freeSlot(vacancy: Vacancy, first: number, count: number): number | undefined {
  for (let slot = first; slot < first + count; slot++) if (isFree(vacancy, slot)) return slot;
  return undefined;
}

function isFree({ node, planned }: Vacancy, slot: number): boolean {
  return node.occupants[slot] === undefined && !planned.has(slot);
}
