/** docker-selenium's names. Its `SE_OTEL_JVM_ARGS` and a JVM's options may have `-Dotel.*` too. */
const SELENIUM_NAMES = {
  SE_OTEL_SERVICE_NAME: 'OTEL_SERVICE_NAME',
  SE_OTEL_RESOURCE_ATTRIBUTES: 'OTEL_RESOURCE_ATTRIBUTES',
  SE_OTEL_TRACES_EXPORTER: 'OTEL_TRACES_EXPORTER',
  SE_OTEL_EXPORTER_ENDPOINT: 'OTEL_EXPORTER_OTLP_ENDPOINT',
};

export const SELENIUM_OTEL_VARIABLES = [...Object.keys(SELENIUM_NAMES), 'SE_OTEL_JVM_ARGS'];

const hasEndpoint = (variables: Readonly<Record<string, string>>) =>
  Boolean(variables.OTEL_EXPORTER_OTLP_ENDPOINT ?? variables.OTEL_EXPORTER_OTLP_TRACES_ENDPOINT);

/** The variable that a JVM's option stands for, if it is OpenTelemetry's. */
export function otelVariableIn(option: string): [name: string, value: string] | undefined {
  const [, name, value = ''] = /^-D(otel\.[^=]+)=(.*)$/s.exec(option) ?? [];
  return name === undefined ? undefined : [name.toUpperCase().replaceAll(/[.-]/g, '_'), value];
}

/** The standard variables outrank Selenium's. `javaOptions` are single words. */
export function otelVariablesOf(
  env: NodeJS.ProcessEnv,
  javaOptions: readonly string[],
): Record<string, string> {
  const given = (entries: (readonly [string, string | undefined] | undefined)[]): Record<string, string> =>
    Object.fromEntries(entries.flatMap((entry) => (entry?.[1] ? [[entry[0], entry[1]]] : [])));
  const standard = given(Object.entries(env).filter(([name]) => name.startsWith('OTEL_')));
  const ofSelenium = given([
    ...Object.entries(SELENIUM_NAMES).map(([theirs, name]) => [name, env[theirs]] as const),
    ...javaOptions.map(otelVariableIn),
  ]);
  // Selenium's images name a collector's exporter whether or not anyone collects, and Java's protocol is gRPC.
  const { OTEL_TRACES_EXPORTER: exporter = '', ...others } = ofSelenium;
  const isMeant = hasEndpoint(ofSelenium) || /^(?:console|logging|none)$/i.test(exporter);
  return {
    ...(hasEndpoint(ofSelenium) && !hasEndpoint(standard) && { OTEL_EXPORTER_OTLP_PROTOCOL: 'grpc' }),
    ...(isMeant ? ofSelenium : others),
    ...standard,
  };
}
