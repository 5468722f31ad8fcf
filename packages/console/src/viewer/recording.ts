import type { Story, Trace } from '@wdgrid/gateway/api';

/** A page takes a moment to show what a command did. */
const SETTLE_MS = 250;
const CHANGES_PAGE =
  /^(?:Element (?:Click|Clear|Send Keys)|Perform Actions|Navigate To|Back|Forward|Refresh|Switch To Window)$/;

export type PageEvent = Story['pageEvents'][number];

export interface Timed {
  readonly time: number;
}

/** A line in the list of commands. */
export interface Step extends Timed {
  readonly ms: number;
  readonly command: string;
  readonly target: string;
  readonly driverMs?: number | undefined;
  /** Its error, or that it found nothing. */
  readonly problem: string;
  readonly isError: boolean;
}

/** A screenshot, or a frame of the video. */
export interface Picture extends Timed {
  readonly artifact: string;
  readonly start?: number;
  readonly bytes?: number;
}

/** A story, sorted into what the viewer's panes show. Each list is in the order of time. */
export interface Recording {
  readonly since: number;
  readonly until: number;
  readonly steps: readonly Step[];
  readonly requests: readonly PageEvent[];
  /** Console messages, exceptions, navigations, dialogs and the like. */
  readonly messages: readonly PageEvent[];
  readonly frames: readonly Picture[];
  readonly screenshots: readonly Picture[];
  readonly snapshots: readonly Picture[];
}

export function recordingOf(
  { traces, pageEvents, film, startedAt, requestedAt }: Story,
  isLive: boolean,
): Recording {
  const steps = [...traces.map(stepOf), ...pageEvents.flatMap(socketStepOf)].sort((a, b) => a.time - b.time);
  const looked = (kind: 'screenshot' | 'snapshot') =>
    pageEvents.flatMap(({ time, look }) => (look?.[kind] ? { time, artifact: look[kind].name } : []));
  const since = Math.min(
    startedAt ?? requestedAt,
    ...[steps[0]?.time, pageEvents[0]?.time, film?.since].map((time) => time ?? Number.POSITIVE_INFINITY),
  );
  const lastOfSteps = steps.reduce((latest, { time, ms }) => Math.max(latest, time + ms), since + 1);
  return {
    since,
    until: Math.ceil(
      Math.max(lastOfSteps, pageEvents.at(-1)?.time ?? 0, film?.until ?? 0, isLive ? Date.now() : 0),
    ),
    steps,
    requests: pageEvents.filter(({ request }) => request),
    messages: pageEvents.filter(
      ({ request, socketCommand, look, text }) =>
        !request && !socketCommand && text && (!look || look.missing.length > 0),
    ),
    frames: film?.frames ?? [],
    screenshots: looked('screenshot'),
    snapshots: looked('snapshot'),
  };
}

function stepOf(trace: Trace): Step {
  const note = { time: trace.time, ms: 0, problem: '', isError: false };
  if (trace.kind === 'gap')
    return { ...note, command: `${trace.dropped} traces were lost here`, target: '', isError: true };
  if (trace.kind === 'event')
    return { ...note, command: `Event ${trace.eventType}`, target: JSON.stringify(trace.payload) ?? '' };
  const left = trace.status === 0 ? 'The client left before the reply' : '';
  return {
    ...note,
    ms: trace.ms,
    driverMs: trace.driverMs,
    command: trace.command,
    target: trace.target ?? '',
    ...problemOf(trace, left),
  };
}

const socketStepOf = ({ time, socketCommand }: PageEvent): Step[] =>
  socketCommand ? [{ ...socketCommand, time, ...problemOf(socketCommand, '') }] : [];

function problemOf(
  {
    error,
    message = '',
    foundNothing,
  }: { error?: string | undefined; message?: string | undefined; foundNothing?: boolean | undefined },
  otherwise: string,
) {
  if (!error) return { problem: foundNothing ? 'Found nothing' : otherwise, isError: false };
  return { problem: message.startsWith(error) ? message : `${error}: ${message}`, isError: true };
}

/** The index of the last item that is not after the time, or -1. */
export function indexAt(items: readonly Timed[], time: number): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((items[middle]?.time ?? 0) <= time) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/** The moment that shows what came of a step. */
export function momentOf({ steps, since, until }: Recording, index: number): number {
  const [step, next] = [steps[index], steps[index + 1]];
  if (!step) return since;
  const end = step.time + step.ms;
  return Math.max(step.time, Math.floor(Math.min(end + SETTLE_MS, next ? next.time - 1 : until)));
}

/** Of screenshots or snapshots: the next if the test did nothing to the page before it, and otherwise the last. */
export function lookAt({ steps }: Recording, looks: readonly Picture[], time: number): Picture | undefined {
  const index = indexAt(looks, time);
  const [last, next] = [looks[index], looks[index + 1]];
  if (!last || !next) return last ?? next;
  const between = steps.slice(indexAt(steps, time) + 1, indexAt(steps, next.time) + 1);
  return between.some(({ command }) => CHANGES_PAGE.test(command)) ? last : next;
}

export const frameAt = ({ frames }: Recording, time: number) => frames[Math.max(0, indexAt(frames, time))];
