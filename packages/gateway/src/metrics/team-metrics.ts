import type { GridState, Session } from '@wdgrid/engine';
import { teamUse } from '../views/team-use.js';
import type { Instruments } from './prometheus.js';
import { exponentialBuckets } from './prometheus.js';

/** Use and waiting time by team. */
export class TeamMetrics {
  readonly #gauges;
  readonly #slotSeconds;
  readonly #endings;
  readonly #waits;

  constructor(instruments: Instruments) {
    const gauge = (name: string, help: string) => instruments.gauge(`team_${name}`, help, ['team']);
    this.#gauges = {
      sessions: gauge('sessions', 'Slots that the team holds'),
      maxSessions: gauge('max_sessions', 'Its quota, if it has one'),
      queued: gauge('queue_depth', 'Its requests that have no slot yet'),
      longestWait: gauge('longest_wait_seconds', 'How long the oldest of those has waited'),
    };
    this.#slotSeconds = instruments.counter(
      'team_slot_seconds_total',
      'For how long its ended sessions held their slots',
      ['team'],
    );
    this.#endings = instruments.counter(
      'team_sessions_ended_total',
      'Its sessions and requests whose end this gateway recorded',
      ['team', 'reason'],
    );
    this.#waits = instruments.histogram(
      'team_queue_wait_seconds',
      'From its requests to their first slots',
      exponentialBuckets(0.005, 3, 12),
      ['team'],
    );
  }

  countWait({ team }: Session, seconds: number): void {
    if (team !== undefined) this.#waits.observe({ team }, seconds);
  }

  countEnding({ team, placement, ending }: Session, reason: string): void {
    if (team === undefined) return;
    this.#endings.inc({ team, reason });
    if (placement && ending)
      this.#slotSeconds.inc({ team }, Math.max(0, ending.at - placement.claimedAt) / 1000);
  }

  measure(state: GridState): void {
    const gauges = this.#gauges;
    for (const gauge of Object.values(gauges)) gauge.reset();
    for (const { name: team, sessions, maxSessions, queued, longestWaitMs } of teamUse(state, Date.now())) {
      gauges.sessions.set({ team }, sessions);
      if (maxSessions !== undefined) gauges.maxSessions.set({ team }, maxSessions);
      gauges.queued.set({ team }, queued);
      gauges.longestWait.set({ team }, longestWaitMs / 1000);
      this.#slotSeconds.inc({ team }, 0);
    }
  }
}

/** Of Prometheus's text, what a team is shown: its own series, and those of slots and nodes. */
export function metricsFor(team: string, text: string): string {
  const isShown = (line: string) =>
    /^(?:# \w+ )?wdgrid_(?:slots|nodes)\b|^# \w+ wdgrid_team_/.test(line) ||
    (line.startsWith('wdgrid_team_') && line.includes(`team="${team}"`));
  return `${text.split('\n').filter(isShown).join('\n')}\n`;
}
