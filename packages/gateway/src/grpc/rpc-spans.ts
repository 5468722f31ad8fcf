import { type Metadata, status } from '@grpc/grpc-js';
import type { Span, Tracing } from '../telemetry/tracing.js';

/** Those that are the server's fault. */
const FAILURES = [
  status.UNKNOWN,
  status.DEADLINE_EXCEEDED,
  status.UNIMPLEMENTED,
  status.INTERNAL,
  status.UNAVAILABLE,
  status.DATA_LOSS,
];

export const textIn = (metadata: Metadata, name: string) => metadata.get(name)[0]?.toString();

/** By OpenTelemetry's conventions for a gRPC server. */
export function startRpcSpan(
  tracing: Tracing,
  call: { readonly metadata: Metadata; getPath(): string },
): Span {
  const name = call.getPath().slice(1);
  const [service, method] = name.split('/');
  return tracing.start(name, {
    kind: 'server',
    parent: {
      traceparent: textIn(call.metadata, 'traceparent'),
      tracestate: textIn(call.metadata, 'tracestate'),
    },
    attributes: { 'rpc.system': 'grpc', 'rpc.service': service, 'rpc.method': method },
  });
}

export function endRpcSpan(span: Span | undefined, code: status): void {
  span?.set({ 'rpc.grpc.status_code': code });
  span?.end({ error: FAILURES.includes(code) ? status[code] : undefined });
}
