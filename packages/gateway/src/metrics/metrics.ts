import { type Caller, OPERATOR, type Session, type Step, slotUse } from '@wdgrid/engine';
import type { TraceWriter } from '@wdgrid/history';
import { Contents, HttpResponse } from '@wdgrid/http';
import { END_REASONS } from '@wdgrid/proto';
import { type Capabilities, textOf } from '@wdgrid/webdriver';
import type { Grid } from '../grid.js';
import { exponentialBuckets, Instruments } from './prometheus.js';
import { metricsFor, TeamMetrics } from './team-metrics.js';

/** Clients and nodes choose browser names, so only so many of those that nodes offer become labels. */
const MAX_BROWSERS = 30;
const WELL_KNOWN_BROWSERS = ['chrome', 'firefox', 'microsoftedge', 'safari'];
const NODE_PHASES = ['up', 'unreachable', 'quarantined', 'draining'];

/** What `/metrics` tells Prometheus. */
export class Metrics {
  readonly #grid: Grid;
  readonly #traces: TraceWriter | undefined;
  readonly #instruments = new Instruments();
  readonly #slots = this.#instruments.gauge('slots', 'Slots of the nodes that are up or draining', [
    'browser',
    'state',
  ]);
  readonly #queue = this.#instruments.gauge('queue_depth', 'Requests that have no slot yet', ['browser']);
  readonly #nodes = this.#instruments.gauge('nodes', 'Nodes in the grid', ['state']);
  readonly #lag = this.#instruments.gauge(
    'log_lag_events',
    'Events that are stored or proposed, and that this gateway has yet to fold',
  );
  readonly #logUp = this.#instruments.gauge('log_up', 'Whether the event log can be read and written');
  readonly #dropped = this.#instruments.counter(
    'traces_dropped_total',
    'Traces that this gateway could not store',
  );
  readonly #endings = this.#instruments.counter(
    'sessions_ended_total',
    'Sessions and requests whose end this gateway recorded',
    ['reason'],
  );
  readonly #waits = this.#instruments.histogram(
    'queue_wait_seconds',
    'From a request to its first slot',
    exponentialBuckets(0.005, 3, 12),
  );
  readonly #starts = this.#instruments.histogram(
    'session_start_seconds',
    'From a slot to a running browser',
    exponentialBuckets(0.025, 2, 13),
  );
  readonly #commands = this.#instruments.histogram(
    'command_seconds',
    'From a command to the start of its reply',
    exponentialBuckets(0.001, 3, 12),
  );
  readonly #teams = new TeamMetrics(this.#instruments);

  constructor(grid: Grid, traces: TraceWriter | undefined) {
    this.#grid = grid;
    this.#traces = traces;
    for (const reason of END_REASONS) this.#endings.inc({ reason }, 0);
    grid.subscribe((step) => this.#count(step));
  }

  observeCommand(ms: number): void {
    this.#commands.observe(ms / 1000);
  }

  async respond(caller: Caller): Promise<HttpResponse> {
    const grid = this.#grid;
    this.#lag.set(await grid.lag());
    this.#logUp.set(Number(grid.fault === undefined));
    this.#dropped.reset();
    this.#dropped.inc(this.#traces?.dropped ?? 0);
    this.#measureState();
    this.#teams.measure(grid.state);
    const { registry } = this.#instruments;
    const text = await registry.metrics();
    const content = Contents.utf8String(caller === OPERATOR ? text : metricsFor(caller, text));
    return new HttpResponse(200, { headers: { 'Content-Type': registry.contentType }, content });
  }

  /** Every gateway folds every event. Each counts its own only, so that they can be summed. */
  #count({ event, sessions }: Step): void {
    if (event?.author !== this.#grid.gatewayId) return;
    for (const { before, after } of sessions) if (before?.phase !== after.phase) this.#countSession(after);
  }

  #countSession(session: Session): void {
    const { phase, ending, attempt, requestedAt, startedAt, placement } = session;
    const seconds = (from: number, to: number) => Math.max(0, to - from) / 1000;
    if (phase === 'ended') {
      const reason = END_REASONS.find((known) => known === ending?.reason) ?? 'other';
      this.#endings.inc({ reason });
      this.#teams.countEnding(session, reason);
    }
    if (phase === 'starting' && attempt === 1 && placement) {
      this.#waits.observe(seconds(requestedAt, placement.claimedAt));
      this.#teams.countWait(session, seconds(requestedAt, placement.claimedAt));
    }
    if (phase === 'running' && placement) this.#starts.observe(seconds(placement.claimedAt, startedAt ?? 0));
  }

  #measureState(): void {
    const { state } = this.#grid;
    for (const gauge of [this.#slots, this.#queue, this.#nodes]) gauge.reset();
    const offered = new Set<string>();
    const nameIn = (capabilities: Capabilities = {}) =>
      textOf(capabilities.browserName).toLowerCase().slice(0, 40);
    const label = (name: string) =>
      offered.has(name) || WELL_KNOWN_BROWSERS.includes(name) ? name : 'other';

    // An alert cannot compare a series that is missing.
    for (const phase of NODE_PHASES) this.#nodes.set({ state: phase }, 0);
    for (const node of state.nodes.live()) {
      this.#nodes.inc({ state: node.phase });
      for (const { stereotype, count, used } of /^(?:up|draining)$/.test(node.phase) ? slotUse(node) : []) {
        if (offered.size < MAX_BROWSERS && nameIn(stereotype) !== '') offered.add(nameIn(stereotype));
        const browser = label(nameIn(stereotype));
        this.#slots.inc({ browser, state: 'used' }, used);
        this.#slots.inc({ browser, state: 'free' }, node.phase === 'up' ? count - used : 0);
      }
    }
    for (const browser of [...offered, 'other']) this.#queue.set({ browser }, 0);
    for (const { alternatives } of state.queued())
      this.#queue.inc({ browser: label(nameIn(alternatives[0])) });
  }
}
