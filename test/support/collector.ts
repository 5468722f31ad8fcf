import { buffer } from 'node:stream/consumers';
import { expect } from 'vitest';
import { serveLocally } from './local-server.js';

const KINDS = [undefined, 'internal', 'server', 'client'];

const attributesOf = ({ attributes = [] }) =>
  Object.fromEntries(
    attributes.map(({ key, value }) => [
      key,
      value.intValue ? Number(value.intValue) : Object.values(value)[0],
    ]),
  );

/** The spans of an export in OTLP's JSON, each with its service and plain attributes. */
export const spansIn = ({ resourceSpans }) =>
  resourceSpans.flatMap(({ resource, scopeSpans }) =>
    scopeSpans.flatMap(({ spans }) =>
      spans.map((span) => ({
        ...span,
        kind: KINDS[span.kind],
        service: attributesOf(resource)['service.name'],
        attributes: attributesOf(span),
      })),
    ),
  );

/** Takes OTLP in JSON. A process exports to it if it is given `env`. */
export async function startCollector() {
  const bodies = [];
  const url = await serveLocally(async (request, response) => {
    bodies.push(String(await buffer(request)));
    response.end('{}');
  });
  const spans = () => bodies.flatMap((body) => spansIn(JSON.parse(body)));
  return {
    url,
    bodies,
    spans,
    env: {
      OTEL_EXPORTER_OTLP_ENDPOINT: url,
      OTEL_EXPORTER_OTLP_PROTOCOL: 'http/json',
      OTEL_BSP_SCHEDULE_DELAY: '20',
    },
    /** Resolves with a trace's spans once they form this outline. */
    async untilTrace({ traceId, spanId }, expected) {
      await expect.poll(() => outline(spans(), spanId)).toEqual(expected);
      return spans().filter((span) => span.traceId === traceId);
    },
  };
}

/** A span's descendants in the order of their starts, indented by depth. */
export function outline(spans, parentId) {
  return spans
    .filter(({ parentSpanId }) => parentSpanId === parentId)
    .sort((a, b) => Number(BigInt(a.startTimeUnixNano) - BigInt(b.startTimeUnixNano)))
    .flatMap(({ service, kind, name, spanId }) => [
      `${service} ${kind} ${name}`,
      ...outline(spans, spanId).map((line) => `  ${line}`),
    ]);
}
