import { type Config, UsageError } from '@wdgrid/config';
import { quoted, redactUrls } from '@wdgrid/webdriver';

const PROTOCOLS = ['http/protobuf', 'http/json', 'grpc'] as const;

type Protocol = (typeof PROTOCOLS)[number];
type Variables = Config['otelVariables'];
export type Exporter = Protocol | 'console';

/** Where spans are to go. Nothing unless the settings say. */
export function exportersOf({ tracing, otelVariables: env }: Config): Exporter[] {
  if (!tracing || env.OTEL_SDK_DISABLED?.toLowerCase() === 'true') return [];
  const names = env.OTEL_TRACES_EXPORTER ?? (otlpSetting(env, 'ENDPOINT').value ? 'otlp' : 'none');
  return names
    .toLowerCase()
    .split(',')
    .map((name) => name.trim())
    .flatMap((name) => {
      if (name === 'none') return [];
      if (name === 'console' || name === 'logging') return 'console';
      if (name === 'otlp') return protocolIn(env);
      throw new UsageError(`OTEL_TRACES_EXPORTER: expected otlp, console or none, got ${quoted(name)}`);
    });
}

function protocolIn(env: Variables): Protocol {
  const { name, value: wanted = 'http/protobuf' } = otlpSetting(env, 'PROTOCOL');
  const protocol = PROTOCOLS.find((known) => known === wanted.toLowerCase());
  if (!protocol)
    throw new UsageError(`${name}: expected one of ${PROTOCOLS.join(', ')}, got ${quoted(wanted)}`);
  const endpoint = otlpSetting(env, 'ENDPOINT');
  // The SDK would send to its default address instead, and say nothing.
  if (protocol !== 'grpc' && endpoint.value && !/^https?:\/\/./i.test(endpoint.value.trim()))
    throw new UsageError(
      `${endpoint.name}: expected a URL that starts with http:// or https://, got ${quoted(redactUrls(endpoint.value))}`,
    );
  return protocol;
}

/** The variable for traces outranks the one for every signal. */
function otlpSetting(env: Variables, setting: string) {
  const forTraces = `OTEL_EXPORTER_OTLP_TRACES_${setting}`;
  const name = env[forTraces] === undefined ? `OTEL_EXPORTER_OTLP_${setting}` : forTraces;
  return { name, value: env[name] };
}
