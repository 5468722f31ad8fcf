import { randomUUID } from 'node:crypto';
import type { Config } from '@wdgrid/config';
import type { DriverOptions } from '@wdgrid/node-agent';
import { connectContainers } from '../../wiring/connect-containers.js';
import type { Report } from '../check.js';
import { loggerFor } from '../findings.js';

/** Resolves with the images that the engine has. It pulls none. */
export async function checkContainers(config: Config, report: Report): Promise<DriverOptions['containers']> {
  const host = await connectContainers(config, `doctor-${randomUUID()}`, loggerFor(report));
  report.ok(`${host.description} answers at ${host.engine.address.url}`);
  const missing: string[] = [];
  for (const image of new Set(host.options.images.map(({ image }) => image)))
    if (!(await host.engine.hasImage(image))) missing.push(image);
  if (missing.length > 0)
    report.warning(`A start will pull these, which were not tried: ${missing.join(', ')}`);
  return { host, images: host.options.images.filter(({ image }) => !missing.includes(image)) };
}
