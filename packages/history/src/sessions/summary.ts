import type { Session, SessionPhase } from '@wdgrid/engine';
import type { Ending } from '@wdgrid/proto';
import { describeBrowser, type TestInfo, testInfoOf } from '@wdgrid/webdriver';
import type { TraceQuery } from '../traces/trace.js';

/** Covers gateways whose clocks disagree, and commands that came after the end. */
const TRACE_MARGIN_MS = 15 * 60_000;
const LATEST_TIME = 8.64e15;

/** A session in a list. */
export interface SessionSummary extends TestInfo {
  readonly requestId: string;
  readonly sessionId: string | null;
  readonly team?: string | undefined;
  readonly browser: string;
  readonly phase: SessionPhase;
  readonly nodeId: string | null;
  readonly nodeUri: string | null;
  readonly requestedAt: number;
  readonly startedAt: number | null;
  readonly ending: Ending | null;
}

export const nameOf = (session: Session | undefined) => testInfoOf(session?.alternatives ?? []).name;

/** An ended session has dropped its capabilities, so pass what it was just before too. */
export function summarise(session: Session, before: Session = session): SessionSummary {
  const { requestId, sessionId, phase, placement, requestedAt, startedAt, ending } = session;
  const full = phase === 'ended' ? before : session;
  const capabilities = full.capabilities ?? full.alternatives[placement?.alternative ?? 0] ?? {};
  return {
    requestId,
    sessionId,
    ...(session.team !== undefined && { team: session.team }),
    ...testInfoOf(full.alternatives),
    browser: describeBrowser(capabilities),
    phase,
    nodeId: placement?.nodeId ?? null,
    nodeUri: placement?.nodeUri ?? null,
    requestedAt,
    startedAt,
    ending,
  };
}

export const endedBadly = ({ ending }: Pick<Session, 'ending'>) =>
  ending !== null && ending.reason !== 'client-quit';

export function traceQueryOf({ sessionId, requestedAt, ending }: SessionSummary): Required<TraceQuery> {
  return {
    sessionId: sessionId ?? '',
    since: requestedAt - TRACE_MARGIN_MS,
    until: ending ? ending.at + TRACE_MARGIN_MS : LATEST_TIME,
  };
}
