import { sessionCount } from '@wdgrid/engine';
import type { Grid } from '../grid.js';

/** Whether a request could get a slot now, in Selenium Grid's words. */
export function readiness(grid: Grid): { ready: boolean; message: string } {
  const hasRoom = [...grid.state.nodes.live()].some(
    (node) => node.phase === 'up' && sessionCount(node) < node.maxSessions,
  );
  if (grid.fault) return { ready: false, message: `Selenium Grid not ready: ${grid.fault}` };
  return { ready: hasRoom, message: hasRoom ? 'Selenium Grid ready.' : 'Selenium Grid not ready.' };
}
