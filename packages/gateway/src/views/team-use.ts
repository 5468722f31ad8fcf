import { type Caller, type GridState, OPERATOR, sees } from '@wdgrid/engine';
import type { Team } from '@wdgrid/proto';

/** A team's limits, and what it has of the grid just now. */
export interface TeamUse extends Team {
  readonly sessions: number;
  readonly queued: number;
  readonly longestWaitMs: number;
}

export function teamUse({ teams, sessions }: GridState, time: number, caller: Caller = OPERATOR): TeamUse[] {
  return teams
    .all()
    .filter(({ name }) => sees(caller, { team: name }))
    .map((team) => {
      const queued = teams.queuedOf(team.name);
      const since = [...queued].reduce(
        (first, id) => Math.min(first, sessions.get(id)?.requestedAt ?? first),
        time,
      );
      return {
        ...team,
        sessions: teams.slotsOf(team.name),
        queued: queued.size,
        longestWaitMs: time - since,
      };
    });
}

/** The requests that have no slot yet, and that exist for the caller. */
export const queuedFor = (caller: Caller, state: GridState) =>
  state.queued().filter((request) => sees(caller, request));
