import { type Caller, hasRoom, isOpenTo, OPERATOR } from '@wdgrid/engine';
import type { Grid } from '../grid.js';

/** Whether a request could get a slot now, in Selenium Grid's words. */
export function readiness(grid: Grid, caller: Caller): { ready: boolean; message: string } {
  if (grid.fault) return { ready: false, message: `Selenium Grid not ready: ${grid.fault}` };
  const ready = [...grid.state.nodes.live()].some(
    (node) => hasRoom(node) && (caller === OPERATOR || isOpenTo(node, caller)),
  );
  return { ready, message: ready ? 'Selenium Grid ready.' : 'Selenium Grid not ready.' };
}
