import { type Config, UsageError } from '@wdgrid/config';
import { quoted, redactUrls } from '@wdgrid/webdriver';

const PROTOCOLS = ['http/protobuf', 'http/json', 'grpc'] as const;

export type Exporter = (typeof PROTOCOLS)[number] | 'console';

/** Where spans are to go. Nothing unless the settings say. */
export function exportersOf({ tracing, otelVariables: env }: Config): Exporter[] {
  if (!tracing || env.OTEL_SDK_DISABLED?.toLowerCase() === 'true') return [];
  const endpoint = env.OTEL_EXPORTER_OTLP_TRACES_ENDPOINT ?? env.OTEL_EXPORTER_OTLP_ENDPOINT;
  const names = (env.OTEL_TRACES_EXPORTER ?? (endpoint ? 'otlp' : 'none')).toLowerCase().split(',');
  return names
    .map((name) => name.trim())
    .flatMap((name) => {
      if (name === 'none') return [];
      if (name === 'console' || name === 'logging') return 'console';
      const wanted =
        env.OTEL_EXPORTER_OTLP_TRACES_PROTOCOL ?? env.OTEL_EXPORTER_OTLP_PROTOCOL ?? 'http/protobuf';
      const protocol = PROTOCOLS.find((known) => known === wanted.toLowerCase());
      if (name !== 'otlp')
        throw new UsageError(`OTEL_TRACES_EXPORTER: expected otlp, console or none, got ${quoted(name)}`);
      // The SDK would send to its default address instead, and say nothing.
      if (protocol && protocol !== 'grpc' && endpoint && !/^https?:\/\/./i.test(endpoint.trim()))
        throw new UsageError(
          `OTEL_EXPORTER_OTLP_ENDPOINT: expected a URL that starts with http:// or https://, got ${quoted(redactUrls(endpoint))}`,
        );
      if (protocol) return protocol;
      throw new UsageError(
        `OTEL_EXPORTER_OTLP_PROTOCOL: expected one of ${PROTOCOLS.join(', ')}, got ${quoted(wanted)}`,
      );
    });
}
