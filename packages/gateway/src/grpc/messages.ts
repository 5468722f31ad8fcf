import type { GatewayTrace, JudgedSession, SessionSummary, TimelineEntry } from '@wdgrid/history';
import {
  Event,
  type LogEntry,
  type NodeInfo,
  type SeleniumNodeStatus,
  type SessionInfo,
} from '@wdgrid/proto';
import { TraceEntry } from '@wdgrid/proto/grpc';

const dateOf = (time: number | null | undefined) => (typeof time === 'number' ? new Date(time) : undefined);

export function nodeInfo({
  nodeId,
  externalUri: uri,
  availability,
  maxSessions,
  version,
  slots,
}: SeleniumNodeStatus): NodeInfo {
  return {
    nodeId,
    uri,
    availability,
    maxSessions,
    version,
    slots: slots.map(({ stereotype, session }) => ({ stereotype, sessionId: session?.sessionId ?? '' })),
  };
}

export function sessionInfo({
  requestId,
  sessionId,
  name,
  browser,
  phase,
  nodeId,
  nodeUri,
  requestedAt,
  startedAt,
  ending,
  build,
  tags,
  result,
  team,
}: SessionSummary & Partial<JudgedSession>): SessionInfo {
  return {
    requestId,
    sessionId: sessionId ?? '',
    name,
    browser,
    phase,
    nodeId: nodeId ?? '',
    nodeUri: nodeUri ?? '',
    requestTime: dateOf(requestedAt),
    startTime: dateOf(startedAt),
    endTime: dateOf(ending?.at),
    endReason: ending?.reason ?? '',
    endDetail: ending?.detail ?? '',
    team,
    build,
    tags: [...tags],
    result: result?.status ?? '',
    resultReason: result?.reason ?? '',
  };
}

export function logEntry({ offset, event, refused, transitions }: TimelineEntry): LogEntry {
  const changes = transitions.map(({ actor, id, from, to }) => ({ actor, id, from: from ?? '', to }));
  return { offset, event: event ? Event.fromJSON(event) : undefined, refusal: refused ?? '', changes };
}

export function traceEntry(trace: GatewayTrace): TraceEntry {
  const named =
    trace.kind === 'command'
      ? { name: trace.command, gatewayMs: trace.ms }
      : { name: trace.kind === 'event' ? trace.eventType : '' };
  return TraceEntry.fromJSON({ ...trace, ...named, time: new Date(trace.time) });
}
