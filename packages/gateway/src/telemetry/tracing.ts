import type { HttpRequest } from '@wdgrid/http';

export type SpanAttributes = Readonly<Record<string, string | number | undefined>>;

/** The W3C headers that name a span. */
export interface TraceContext {
  readonly traceparent?: string | undefined;
  readonly tracestate?: string | undefined;
}

export interface SpanOptions {
  /** Default: internal. */
  readonly kind?: 'server' | 'client';
  readonly parent: TraceContext;
  readonly attributes?: SpanAttributes;
  /** Milliseconds since the epoch. Default: now. */
  readonly time?: number;
}

export interface Span {
  readonly context: TraceContext;
  set(attributes: SpanAttributes): void;
  /** With a type of error, it has failed. */
  end(outcome?: { readonly error?: string | undefined; readonly time?: number | undefined }): void;
}

/** OpenTelemetry, for code that must not load it. A grid that exports no spans has none. */
export interface Tracing {
  start(name: string, options: SpanOptions): Span;
  /** Has the log's lines about this request or session carry the span's trace id. */
  relate(id: string, span: TraceContext): void;
}

const SPAN_ATTRIBUTE = 'wdgrid.span';

export const contextIn = (request: HttpRequest): TraceContext => ({
  traceparent: request.getHeader('traceparent'),
  tracestate: request.getHeader('tracestate'),
});

/** Makes the span the request's own, and so the parent of whatever the request is passed on to. */
export function enterSpan(request: HttpRequest, span: Span): HttpRequest {
  const { traceparent, tracestate } = span.context;
  request.removeHeader('traceparent').removeHeader('tracestate');
  if (traceparent) request.addHeader('traceparent', traceparent);
  if (tracestate) request.addHeader('tracestate', tracestate);
  return request.setAttribute(SPAN_ATTRIBUTE, span);
}

export const spanOf = (request: HttpRequest) => request.getAttribute(SPAN_ATTRIBUTE) as Span | undefined;
