import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import {
  defaultTextMapGetter,
  defaultTextMapSetter,
  ROOT_CONTEXT,
  SpanKind,
  SpanStatusCode,
  trace,
} from '@opentelemetry/api';
import { setGlobalErrorHandler, W3CTraceContextPropagator } from '@opentelemetry/core';
import {
  defaultResource,
  detectResources,
  envDetector,
  resourceFromAttributes,
} from '@opentelemetry/resources';
import {
  BasicTracerProvider,
  BatchSpanProcessor,
  ConsoleSpanExporter,
  type SpanExporter,
} from '@opentelemetry/sdk-trace-base';
import type { Span, SpanOptions } from '@wdgrid/gateway';
import { systemClock, within } from '@wdgrid/proto';
import { messageOf, redactText } from '@wdgrid/webdriver';
import type { Logger } from 'pino';
import { VERSION } from '../installation.js';
import type { Exporter } from './exporters.js';

const CLOSE_LIMIT_MS = 1_000;
const WARN_EVERY_MS = 60_000;
const KINDS = { server: SpanKind.SERVER, client: SpanKind.CLIENT };

const EXPORTERS: Record<Exporter, () => Promise<SpanExporter>> = {
  'http/protobuf': async () =>
    new (await import('@opentelemetry/exporter-trace-otlp-proto')).OTLPTraceExporter(),
  'http/json': async () => new (await import('@opentelemetry/exporter-trace-otlp-http')).OTLPTraceExporter(),
  grpc: async () => new (await import('@opentelemetry/exporter-trace-otlp-grpc')).OTLPTraceExporter(),
  console: async () => new ConsoleSpanExporter(),
};

export interface SdkOptions {
  readonly exporters: readonly Exporter[];
  readonly role: string;
  readonly variables: Readonly<Record<string, string>>;
  readonly logger: Logger;
}

/** For a process that is wdgrid's own, since the SDK reads its settings from the environment. */
export async function startSdk({ exporters, role, variables, logger }: SdkOptions) {
  Object.assign(process.env, variables);
  // No detector of the process: its command line may hold a password.
  const own = {
    'service.name': `wdgrid-${role}`,
    'service.version': VERSION,
    'service.instance.id': randomUUID(),
    'host.name': hostname(),
  };
  const provider = new BasicTracerProvider({
    resource: defaultResource()
      .merge(resourceFromAttributes(own))
      .merge(detectResources({ detectors: [envDetector] })),
    spanProcessors: await Promise.all(
      exporters.map(async (name) => new BatchSpanProcessor(await EXPORTERS[name]())),
    ),
  });
  const [tracer, propagator] = [provider.getTracer('wdgrid', VERSION), new W3CTraceContextPropagator()];

  let warnedAt = Number.NEGATIVE_INFINITY;
  setGlobalErrorHandler((error) => {
    if (performance.now() - warnedAt < WARN_EVERY_MS) return;
    warnedAt = performance.now();
    logger.warn(
      `Spans are being lost: ${redactText(messageOf(error) || 'the collector cannot be reached', 300)}`,
    );
  });
  logger.info(`Exporting spans by ${exporters.join(' and ')}`);

  return {
    start(name: string, { kind, parent, attributes, time }: SpanOptions): Span {
      const options = { kind: kind && KINDS[kind], attributes, startTime: time };
      const span = tracer.startSpan(
        name,
        options,
        propagator.extract(ROOT_CONTEXT, parent, defaultTextMapGetter),
      );
      const context = {};
      propagator.inject(trace.setSpan(ROOT_CONTEXT, span), context, defaultTextMapSetter);
      return {
        context,
        set: (more) => void span.setAttributes(more),
        end({ error, time: endTime } = {}) {
          if (error) span.setAttribute('error.type', error).setStatus({ code: SpanStatusCode.ERROR });
          span.end(endTime);
        },
      };
    },

    async close(): Promise<void> {
      const closed = provider.shutdown().then(
        () => true,
        () => true,
      );
      // An exporter goes on trying a dead collector, and must not hold up an exit, or the process that waits for it.
      if (!(await within(systemClock, CLOSE_LIMIT_MS, closed))) setTimeout(() => process.exit(), 100).unref();
    },
  };
}
