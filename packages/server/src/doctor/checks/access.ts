import { listenHostOf } from '@wdgrid/config';
import { Access } from '../../guards/access.js';
import type { Report, Server } from '../check.js';
import { loggerFor } from '../findings.js';

export async function checkAccess({ role, config }: Server, report: Report): Promise<void> {
  const { isGuarded, teams } = await Access.of(config, role, loggerFor(report));
  if (isGuarded)
    report.ok(
      `Requests need credentials${teams.length > 0 ? `, of the operator or of ${teams.length} team(s)` : ''}`,
    );
  else if (!config.allowAnonymous)
    report.ok(`Only this machine can connect, on ${listenHostOf(config)}. For others, pass --host`);
}
