import { createHash } from 'node:crypto';
import type { Capabilities } from '@wdgrid/webdriver';
import type { NodeContext } from '../machines/node-machine.js';

/** Beyond this, the pools in which no slot was taken for longest lose their turns. */
const MAX_POOLS_WITH_TURNS = 200;

export type TurnsSnapshot = readonly (readonly [
  pool: string,
  turn: number,
  next: readonly (readonly [team: string, turn: number])[],
])[];

/** The shared nodes that offer the same, and how many of their slots each team holds. */
export interface Pool {
  readonly key: string;
  readonly stereotypes: readonly Capabilities[];
  readonly held: Map<string, number>;
}

const keys = new WeakMap<object, string>();

/** It is stored with the turns. What differs from pod to pod, such as `se:containerName`, is no part of it. */
function keyOf({ slotGroups }: NodeContext): string {
  const offer = () =>
    slotGroups.map(({ stereotype }) =>
      Object.entries(stereotype).filter(
        ([name]) => !name.startsWith('se:') || name === 'se:downloadsEnabled',
      ),
    );
  const key =
    keys.get(slotGroups) ?? createHash('sha256').update(JSON.stringify(offer())).digest('hex').slice(0, 16);
  keys.set(slotGroups, key);
  return key;
}

/** Teams compete pool by pool, so that many Chromes do not cost a team its turn at the one Safari. A reserved node is in none. */
export class Pools {
  readonly #pools = new Map<string, Pool>();
  readonly #byRequest = new Map<string, Pool>();
  /** Start-time fair queuing: each slot that a team gets puts its next turn later, by the inverse of its weight. Oldest first. */
  #turns = new Map<string, { turn: number; readonly next: Map<string, number> }>();

  all(): Iterable<Pool> {
    return this.#pools.values();
  }

  /** Makes the node's pool known. */
  of(node: NodeContext): Pool | undefined {
    if (node.team !== undefined) return undefined;
    const key = keyOf(node);
    const pool = this.#pools.get(key) ?? {
      key,
      stereotypes: node.slotGroups.map(({ stereotype }) => stereotype),
      held: new Map(),
    };
    this.#pools.set(key, pool);
    return pool;
  }

  /** Without a node, the request holds no slot. */
  index(requestId: string, team: string, node: NodeContext | undefined): void {
    const [before, after] = [this.#byRequest.get(requestId), node && this.of(node)];
    if (before === after) return;
    const left = (before?.held.get(team) ?? 1) - 1;
    if (left > 0) before?.held.set(team, left);
    else before?.held.delete(team);
    if (before?.held.size === 0 && !this.#turns.has(before.key)) this.#pools.delete(before.key);
    after?.held.set(team, (after.held.get(team) ?? 0) + 1);
    if (after) this.#byRequest.set(requestId, after);
    else this.#byRequest.delete(requestId);
  }

  /** How far off the team's next turn is. An idle team saves none up. */
  untilTurnOf(team: string, { key }: Pool): number {
    const turns = this.#turns.get(key);
    return turns ? Math.max(0, (turns.next.get(team) ?? 0) - turns.turn) : 0;
  }

  takeTurn(team: string, weight: number, node: NodeContext): void {
    const pool = this.of(node);
    if (!pool) return;
    const turns = this.#turns.get(pool.key) ?? { turn: 0, next: new Map<string, number>() };
    turns.turn += this.untilTurnOf(team, pool);
    turns.next.set(team, turns.turn + 1 / weight);
    this.#turns.delete(pool.key);
    const [oldest = ''] = this.#turns.set(pool.key, turns).keys();
    if (this.#turns.size <= MAX_POOLS_WITH_TURNS) return;
    this.#turns.delete(oldest);
    if (this.#pools.get(oldest)?.held.size === 0) this.#pools.delete(oldest);
  }

  turns(): TurnsSnapshot {
    return Array.from(this.#turns, ([key, { turn, next }]) => [key, turn, [...next]]);
  }

  setTurns(snapshot: TurnsSnapshot): void {
    this.#turns = new Map(snapshot.map(([key, turn, next]) => [key, { turn, next: new Map(next) }]));
  }
}

/** The turns of some teams alone. */
export const turnsOf = (snapshot: TurnsSnapshot, isKept: (team: string) => boolean): TurnsSnapshot =>
  snapshot.map(([key, turn, next]) => [key, turn, next.filter(([team]) => isKept(team))]);
