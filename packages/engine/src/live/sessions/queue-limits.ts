import type { GridState } from '../../state/grid-state.js';

/**
 * Holds teams to their `max-queued`. Every request is queued for a moment, so one is judged only when a plan has found it no
 * slot. It is judged by those before it in the log, which are the same for every gateway.
 */
export class QueueLimits {
  readonly #state: GridState;
  readonly #unjudged: string[] = [];

  constructor(state: GridState) {
    this.#state = state;
  }

  /** Takes this gateway's new requests. */
  add(requestId: string): void {
    this.#unjudged.push(requestId);
  }

  /** Call it after each plan. `isWaiting` is false for a request that has been given a slot, or has been given up. */
  judge(
    isWaiting: (requestId: string) => boolean,
    refuse: (requestId: string, detail: string) => void,
  ): void {
    const { sessions, teams } = this.#state;
    for (const requestId of this.#unjudged.splice(0)) {
      const { team, phase } = sessions.getLive(requestId) ?? {};
      const limit = teams.get(team)?.maxQueued;
      if (limit === undefined || phase !== 'queued' || !isWaiting(requestId)) continue;
      let ahead = 0;
      for (const other of teams.queuedOf(team)) {
        if (other === requestId || ahead >= limit) break;
        if (isWaiting(other)) ahead++;
      }
      if (ahead >= limit)
        refuse(
          requestId,
          `Team ${team} has ${ahead} request(s) waiting, and its limit is max-queued = ${limit}`,
        );
    }
  }
}
