import { expect, test } from 'vitest';
import { exportersOf } from './exporters.js';

const ENDPOINT = { OTEL_EXPORTER_OTLP_ENDPOINT: 'http://127.0.0.1:1' };

test.each([
  ['OTEL_EXPORTER_OTLP_ENDPOINT', '127.0.0.1:1'],
  ['OTEL_EXPORTER_OTLP_TRACES_ENDPOINT', '127.0.0.1:1'],
  ['OTEL_EXPORTER_OTLP_PROTOCOL', 'thrift'],
  ['OTEL_EXPORTER_OTLP_TRACES_PROTOCOL', 'thrift'],
])('a mistake in %s is refused under that name', (name, value) => {
  expect(() => exportersOf({ tracing: true, otelVariables: { ...ENDPOINT, [name]: value } })).toThrow(
    new RegExp(`^${name}: expected .*, got "${value}"$`),
  );
});
