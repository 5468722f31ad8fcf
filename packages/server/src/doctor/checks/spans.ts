import type { Config } from '@wdgrid/config';
import { exportersOf } from '../../telemetry/exporters.js';
import type { Report } from '../check.js';

export async function checkSpans(config: Config, report: Report): Promise<void> {
  const exporters = exportersOf(config);
  if (exporters.length > 0)
    report.ok(`Spans will go out by ${exporters.join(' and ')}. The collector was not tried`);
}
