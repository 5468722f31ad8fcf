import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { ROOT } from './docs.js';
import { STANDALONE, startStubGrid } from './grids.js';
import { clientOf, withTeams } from './teams.js';

export const ALERTS_FILE = join(ROOT, 'deploy/monitoring/alerts.yaml');
export const ALERTS = parse(readFileSync(ALERTS_FILE, 'utf8')).groups.flatMap(({ rules }) => rules);
export const DASHBOARD = JSON.parse(readFileSync(join(ROOT, 'deploy/monitoring/dashboard.json'), 'utf8'));
export const PANEL_QUERIES = DASHBOARD.panels.flatMap(({ targets = [] }) => targets.map(({ expr }) => expr));

/** A grid with a team, and a function that runs one of its tests. */
export async function startMonitoredGrid() {
  const grid = await startStubGrid(STANDALONE, withTeams({ web: { 'max-sessions': 1 } }));
  const web = clientOf('web', grid.gateway);
  return { ...grid, runTest: async () => web.quit(await web.newSession()) };
}
