import type { Config, Role } from '@wdgrid/config';
import type { TraceContext, Tracing } from '@wdgrid/gateway';
import { traceFieldsOf } from '@wdgrid/proto';
import type { Logger } from 'pino';
import { exportersOf } from './exporters.js';

const MAX_RELATED = 100_000;

export interface Telemetry {
  /** The fields to add to a line of the log that has these. */
  fieldsFor(line: object): object;
  open(logger: Logger): Promise<Tracing & { close(): Promise<void> }>;
}

/** Nothing unless spans are to be exported, and then nothing of OpenTelemetry is loaded. */
export function telemetryOf(config: Config, role: Role): Telemetry | undefined {
  const exporters = exportersOf(config);
  if (exporters.length === 0) return undefined;
  /** By the id of a request or a session, oldest first. */
  const related = new Map<unknown, TraceContext>();
  const oldest = related.keys();
  return {
    fieldsFor({ sessionId, requestId }: { sessionId?: unknown; requestId?: unknown }) {
      return traceFieldsOf((related.get(sessionId) ?? related.get(requestId))?.traceparent);
    },
    async open(logger) {
      const { startSdk } = await import('./sdk.js');
      const sdk = await startSdk({ exporters, role, variables: config.otelVariables, logger });
      return {
        ...sdk,
        relate(id, span) {
          if (related.set(id, span).size > MAX_RELATED) related.delete(oldest.next().value);
        },
      };
    },
  };
}
