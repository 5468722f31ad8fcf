import type { Team } from '@wdgrid/proto';
import type { NodeContext } from '../machines/node-machine.js';
import { holdsSlot, type Session } from '../machines/session-machine.js';
import { type Pool, Pools, type TurnsSnapshot, turnsOf } from './pools.js';

export interface TeamsSnapshot {
  readonly teams: readonly Team[];
  readonly turns: TurnsSnapshot;
}

/** The team with the fewest slots for its weight gets the next. Of those with equal shares, the one whose turn is nearest does. */
export interface Standing {
  readonly slots: number;
  readonly weight: number;
  readonly turn: number;
}

/** The operator's requests compete as those of a team of this name. */
export const NO_TEAM = '';

/** The grid's teams, what each has of it, and whose turn it is. Only the fold changes it. */
export class Teams {
  #teams = new Map<string, Team>();
  /** Request ids by team. Those of a team that has been removed are still here. */
  readonly #holding = new Map<string, Set<string>>();
  readonly #queued = new Map<string, Set<string>>();
  readonly pools = new Pools();

  get isEmpty(): boolean {
    return this.#teams.size === 0;
  }

  all(): Team[] {
    return [...this.#teams.values()];
  }

  get(name: string | undefined): Team | undefined {
    return this.#teams.get(name ?? NO_TEAM);
  }

  replace(teams: readonly Team[]): void {
    const usable = ({ weight }: Team) => (weight > 0 && Number.isFinite(weight) ? weight : 1);
    this.#teams = new Map(
      teams.flatMap((team) => (team.name ? [[team.name, { ...team, weight: usable(team) }]] : [])),
    );
    this.pools.setTurns(this.isEmpty ? [] : turnsOf(this.pools.turns(), (name) => this.#teams.has(name)));
  }

  slotsOf(name: string | undefined): number {
    return this.#holding.get(name ?? NO_TEAM)?.size ?? 0;
  }

  /** The ids of its requests that have no slot, in the order in which they came to have none. */
  queuedOf(name: string | undefined): ReadonlySet<string> {
    return this.#queued.get(name ?? NO_TEAM) ?? new Set();
  }

  /** The teams that have such requests. */
  waiting(): string[] {
    return [...this.#queued.keys()];
  }

  /** `planned` counts the slots that it is about to get. */
  isAtQuota(name: string | undefined, planned = 0): boolean {
    return this.slotsOf(name) + planned >= (this.get(name)?.maxSessions ?? Number.POSITIVE_INFINITY);
  }

  /** Where it stands among the teams that want slots of these pools. */
  standingOf(name: string | undefined, pools: readonly Pool[]): Standing {
    const team = name ?? NO_TEAM;
    let [slots, turn] = [0, 0];
    for (const pool of pools) {
      slots += pool.held.get(team) ?? 0;
      turn = Math.max(turn, this.pools.untilTurnOf(team, pool));
    }
    return { slots, turn, weight: this.#weightOf(name) };
  }

  takeTurn(name: string | undefined, node: NodeContext | undefined): void {
    if (node && !this.isEmpty) this.pools.takeTurn(name ?? NO_TEAM, this.#weightOf(name), node);
  }

  /** Keeps the look-ups in step with a session that changed. `node` is the one that it was placed on. */
  index(session: Session, node: NodeContext | undefined): void {
    file(this.#holding, session, holdsSlot(session));
    file(this.#queued, session, session.phase === 'queued');
    this.pools.index(session.requestId, session.team ?? NO_TEAM, holdsSlot(session) ? node : undefined);
  }

  /** Nothing for a grid without teams, whose snapshots earlier releases can read. */
  toSnapshot(): TeamsSnapshot | undefined {
    return this.isEmpty ? undefined : { teams: this.all(), turns: this.pools.turns() };
  }

  restore({ teams, turns }: TeamsSnapshot): void {
    this.replace(teams);
    this.pools.setTurns(turns);
  }

  #weightOf(name: string | undefined): number {
    return this.get(name)?.weight ?? 1;
  }
}

function file(
  byTeam: Map<string, Set<string>>,
  { team = NO_TEAM, requestId }: Session,
  belongs: boolean,
): void {
  const ids = byTeam.get(team);
  if (belongs) byTeam.set(team, (ids ?? new Set<string>()).add(requestId));
  else if (ids?.delete(requestId) && ids.size === 0) byTeam.delete(team);
}
