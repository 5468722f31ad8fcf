/** The grid's own variables, and those that its Kafka client and the libraries of AWS and OpenTelemetry read. */
const GRID_VARIABLE = /^(?:WDGRID|SE|ROUTER|RELAY|KAFKA|AWS|OTEL)_|^SERVER_REGISTRATION_SECRET$/i;
/** A shorter secret would turn up in other values by chance. */
const MIN_EMBEDDED_LENGTH = 4;

/**
 * This process's environment without the grid's secrets, since a browser can be made to show its own. A secret may
 * have come through a variable of any name, as in `--password "$CI_GRID_PASSWORD"`, so values are searched too.
 */
export function driverEnvironment(secrets: readonly string[] = []): NodeJS.ProcessEnv {
  const forms = secrets.filter(Boolean).flatMap((secret) => [secret, encodeURIComponent(secret)]);
  return Object.fromEntries(
    Object.entries(process.env).filter(
      ([name, value = '']) => !GRID_VARIABLE.test(name) && !forms.some((secret) => holds(value, secret)),
    ),
  );
}

/** As a field of a URL, a command line or JSON. The password `selenium` must not cost `/opt/selenium/bin` its PATH. */
function holds(value: string, secret: string): boolean {
  if (secret.length < MIN_EMBEDDED_LENGTH) return value === secret;
  const parts = value.split(secret);
  return parts.some(
    (after, index) =>
      index > 0 && /(?:^|[=:\s"',])$/.test(parts[index - 1] ?? '') && /^(?:$|[@\s"',;&])/.test(after),
  );
}
