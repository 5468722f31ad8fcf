import { type handleUnaryCall, type ServerUnaryCall, type ServerWritableStream, status } from '@grpc/grpc-js';
import type { Caller } from '@wdgrid/engine';
import type { Gateway } from '../gateway.js';
import type { Span } from '../telemetry/tracing.js';
import { callerOfCall } from './check-credentials.js';
import { endRpcSpan, startRpcSpan, textIn } from './rpc-spans.js';
import { statusOf } from './statuses.js';

/** What a handler knows of its call, beside the request. */
export interface Call {
  readonly caller: Caller;
  readonly signal: AbortSignal;
  readonly span: Span | undefined;
  /** Its span's, or else the client's. */
  readonly traceparent: string | undefined;
}

type Handler<Request, Response> = (
  request: Request,
  call: Call,
  raw: ServerUnaryCall<Request, Response>,
) => Promise<Response>;

/** Makes the handlers of calls that have one reply. `inFlight` runs work that a stopping gateway waits for. */
export function unaryHandlers(
  { grid, tracing }: Gateway,
  inFlight: <T>(work: () => Promise<T>) => Promise<T>,
) {
  return <Request, Response>(handle: Handler<Request, Response>): handleUnaryCall<Request, Response> =>
    (raw, finish) => {
      const span = tracing && startRpcSpan(tracing, raw);
      const traceparent = span?.context.traceparent ?? textIn(raw.metadata, 'traceparent');
      inFlight(async () => {
        const caller = callerOfCall(raw);
        span?.set({ 'wdgrid.team': caller ?? undefined });
        return handle(raw.request, { caller, signal: cancellationOf(raw), span, traceparent }, raw);
      }).then(
        (response) => {
          endRpcSpan(span, status.OK);
          finish(null, response);
        },
        (error: unknown) => {
          const failure = statusOf(error, grid.fault !== undefined);
          endRpcSpan(span, failure.code);
          finish(failure);
        },
      );
    };
}

/** A deadline that passes cancels the call too. */
export function cancellationOf<Request, Response>(
  call: ServerUnaryCall<Request, Response> | ServerWritableStream<Request, Response>,
): AbortSignal {
  const cancelled = new AbortController();
  if (call.cancelled) cancelled.abort();
  call.once('cancelled', () => cancelled.abort());
  return cancelled.signal;
}
