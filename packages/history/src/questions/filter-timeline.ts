import type { GridState, Step } from '@wdgrid/engine';
import type { History, Moment, ReadOptions } from '../history.js';
import { readAnnotations } from '../sessions/annotations.js';
import { describeError } from '../sessions/open-errors.js';
import { judge } from '../sessions/outcome.js';
import { endedBadly, summarise } from '../sessions/summary.js';
import { TraceVerdicts } from '../sessions/trace-verdicts.js';
import { isBefore, stateBefore, walk } from '../walk-log.js';
import { firstLine } from '../wording/page-events.js';
import { idsIn, type TimelineEntry, timelineEntry } from './timeline.js';

export interface TimelineFilter {
  readonly since?: Moment;
  readonly until?: Moment;
  /** Its id, the start of that, or part of its URI. */
  readonly node?: string;
  readonly requestId?: string;
  /** Only sessions that failed, and nodes in trouble. */
  readonly failed?: boolean;
}

/** Hands over the entries that pass, a batch at a time, and waits for each batch to be taken. */
export async function streamTimeline(
  history: History,
  filter: TimelineFilter & ReadOptions & { readonly from?: GridState },
  take: (entries: TimelineEntry[]) => Promise<void>,
): Promise<void> {
  const { since, until, node, requestId, follow, signal } = filter;
  const { failures, end = 0 } = filter.failed ? await findFailures(history, filter) : {};
  const state = filter.from ?? (await stateBefore(history, since));
  const entries: TimelineEntry[] = [];

  const onStep = (step: Step) => {
    if (step.event?.body?.$case === 'withheld') return false;
    if (since && isBefore(step.offset, step.event?.time?.getTime(), since)) return false;
    if (node !== undefined && !touchesNode(step, state, node)) return false;
    const requestIds = requestId === undefined && !failures ? [] : requestIdsIn(step);
    if (requestId !== undefined && !requestIds.includes(requestId)) return false;
    if (failures && !isTrouble(step, end) && !requestIds.some((id) => failures.has(id))) return false;
    entries.push(withOpenErrors(timelineEntry(step, state), failures));
    return requestId !== undefined && state.sessions.get(requestId)?.phase === 'ended';
  };
  try {
    await walk(history, state, { until, follow, signal, onStep, onPause: () => take(entries.splice(0)) });
  } finally {
    // What precedes damage is shown before the damage is reported.
    await take(entries.splice(0));
  }
}

/** What to add to a session's last transition. Empty if its ending says it all. */
interface Failure {
  readonly lastPhase: string;
  readonly remark: string;
}

/** By request id. `end` is the offset up to which it has judged. */
export async function findFailures(
  history: History,
  { since, until, signal }: TimelineFilter & ReadOptions,
): Promise<{ failures: Map<string, Failure>; end: number }> {
  const timeOf = (moment: Moment | undefined) => (moment && 'time' in moment ? moment.time : undefined);
  const verdicts = await TraceVerdicts.read(
    history.traces,
    { since: timeOf(since), until: timeOf(until) },
    signal,
  );
  const state = await stateBefore(history, since);
  const annotations = await readAnnotations(history, { from: state.offset, until, signal });

  const failures = new Map<string, Failure>();
  const consider = ({ after }: Step['sessions'][number]) => {
    const { requestId, sessionId, phase: lastPhase } = after;
    const { outcome, result } = judge(summarise(after), annotations.get(requestId), verdicts.of(sessionId));
    if (outcome !== 'failed') return;
    const error = endedBadly(after) ? undefined : verdicts.openErrorOf(sessionId);
    const reported =
      result && `the test reported a failure${result.reason && `: ${firstLine(result.reason)}`}`;
    const what = error ? describeError(error) : reported;
    failures.set(requestId, {
      lastPhase,
      remark: what ? `, ${lastPhase === 'ended' ? 'after' : 'and then'} ${what}` : '',
    });
  };
  await walk(history, state, { until, signal, onStep: ({ sessions }) => sessions.forEach(consider) });
  return { failures, end: state.offset };
}

function withOpenErrors(
  entry: TimelineEntry,
  failures: ReadonlyMap<string, Failure> | undefined,
): TimelineEntry {
  if (!failures) return entry;
  const transitions = entry.transitions.map((transition) => {
    const failure = failures.get(transition.id);
    return failure?.lastPhase === transition.to
      ? { ...transition, detail: transition.detail + failure.remark }
      : transition;
  });
  return { ...entry, transitions };
}

const requestIdsIn = (step: Step) => [
  idsIn(step).requestId ?? '',
  ...step.sessions.map(({ after }) => after.requestId),
];

/** Of a session that comes after the judged ones, only an ending or a result can tell. */
const isTrouble = ({ offset, event, nodes, sessions }: Step, judgedUntil: number) =>
  nodes.some(
    ({ before, after }) => before?.phase !== after.phase && /^(?:lost|quarantined)$/.test(after.phase),
  ) ||
  (offset >= judgedUntil &&
    (sessions.some(({ after }) => endedBadly(after)) ||
      (event?.body?.$case === 'sessionAnnotated' && event.body.value.status === 'failed')));

function touchesNode(step: Step, state: GridState, wanted: string): boolean {
  const { nodeId, requestId } = idsIn(step);
  const placed = [state.sessions.get(requestId ?? ''), ...step.sessions.map(({ before }) => before)].map(
    (session) => session?.placement?.nodeId,
  );
  return [nodeId, ...placed, ...step.nodes.map(({ after }) => after.nodeId)].some(
    (id) =>
      id !== undefined &&
      (id.startsWith(wanted) ||
        (/[:.]/.test(wanted) && state.nodes.get(id)?.uri.includes(wanted)) ||
        state.nodes.get(id)?.uri.includes(`//${wanted}`)),
  );
}
