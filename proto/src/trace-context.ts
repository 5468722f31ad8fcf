const TRACEPARENT = /^[\da-f]{2}-([\da-f]{32})-([\da-f]{16})-[\da-f]{2}$/;

export const isTraceparent = (text: string | undefined): text is string =>
  text !== undefined && TRACEPARENT.test(text);

/** What a line of the log says of the span that a W3C `traceparent` names, by OpenTelemetry's names. */
export function traceFieldsOf(traceparent: string | undefined): { trace_id?: string; span_id?: string } {
  const [, trace_id, span_id] = TRACEPARENT.exec(traceparent ?? '') ?? [];
  return trace_id === undefined ? {} : { trace_id, span_id };
}
