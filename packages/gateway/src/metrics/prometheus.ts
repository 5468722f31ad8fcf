// The parts of prom-client that a gateway uses. Its index also loads clusters, a push gateway and OpenTelemetry's API,
// which would be a tenth of a grid's launch time.
import { createRequire } from 'node:module';
import type * as Prometheus from 'prom-client';

const load = (name: string) => createRequire(import.meta.url)(`prom-client/lib/${name}.js`);

const Counter: typeof Prometheus.Counter = load('counter');
const Gauge: typeof Prometheus.Gauge = load('gauge');
const Histogram: typeof Prometheus.Histogram = load('histogram');
const Registry: typeof Prometheus.Registry = load('registry');
export const exponentialBuckets: typeof Prometheus.exponentialBuckets =
  load('bucketGenerators').exponentialBuckets;

/** Makes metrics in one registry, with the prefix that all have. */
export class Instruments {
  readonly registry = new Registry();

  gauge(name: string, help: string, labelNames: string[] = []): Prometheus.Gauge {
    return new Gauge({ name: `wdgrid_${name}`, help, labelNames, registers: [this.registry] });
  }

  counter(name: string, help: string, labelNames: string[] = []): Prometheus.Counter {
    return new Counter({ name: `wdgrid_${name}`, help, labelNames, registers: [this.registry] });
  }

  histogram(name: string, help: string, buckets: number[], labelNames: string[] = []): Prometheus.Histogram {
    const rounded = buckets.map((bound) => Number(bound.toPrecision(3)));
    return new Histogram({
      name: `wdgrid_${name}`,
      help,
      buckets: rounded,
      labelNames,
      registers: [this.registry],
    });
  }
}
