import { deepStrictEqual } from 'node:assert';
import { fold, foldFor, GridState, stateFor } from '@wdgrid/engine';

export const TEAMS = ['red', 'blue'];

export const chooseLimits = (world) =>
  TEAMS.map((name) => ({
    name,
    maxSessions: world.pick([undefined, 1, 2]),
    maxQueued: world.pick([undefined, undefined, 0, 2]),
    weight: world.between(1, 3),
  }));

/** A team's view of the log folds to the team's part of the state, and names no other request. */
export function checkViewOf(team, payloads) {
  const [whole, view] = [new GridState(), new GridState()];
  const shown = payloads.map((payload, offset) => foldFor(team, whole, { offset, payload }));
  for (const record of shown) fold(view, record);
  const partOf = (state) => {
    const { sessions, nodes } = state.toSnapshot();
    return JSON.stringify([sessions, nodes.live.map(({ context }) => context.occupants)]);
  };
  deepStrictEqual(partOf(view), partOf(stateFor(team, whole)));
  const named = new Set(shown.flatMap(({ payload }) => payload.match(/request\d+/g) ?? []));
  deepStrictEqual(
    [...named].filter((requestId) => whole.sessions.get(requestId)?.team !== team),
    [],
  );
}
