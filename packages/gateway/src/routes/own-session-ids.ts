import { sees } from '@wdgrid/engine';
import type { Gateway } from '../gateway.js';

/** The ids under which a team's traces and artifacts are stored, or the one of them that is asked for. */
export async function ownSessionIds(
  { grid, reader }: Gateway,
  team: string,
  only: string | undefined,
  signal: AbortSignal,
): Promise<string[]> {
  // A recent session needs no index.
  if (only !== undefined && sees(team, grid.state.findSession(only))) return [only];
  return reader.of(team).ask('sessionIds', { only }, signal);
}
