// The parts of prom-client that a gateway uses. Its index also loads clusters, a push gateway and OpenTelemetry's API,
// which would be a tenth of a grid's launch time.
import { createRequire } from 'node:module';
import type * as Prometheus from 'prom-client';

const load = (name: string) => createRequire(import.meta.url)(`prom-client/lib/${name}.js`);

export const Counter: typeof Prometheus.Counter = load('counter');
export const Gauge: typeof Prometheus.Gauge = load('gauge');
export const Histogram: typeof Prometheus.Histogram = load('histogram');
export const Registry: typeof Prometheus.Registry = load('registry');
export const exponentialBuckets: typeof Prometheus.exponentialBuckets =
  load('bucketGenerators').exponentialBuckets;
