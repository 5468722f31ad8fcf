import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** The keeper of a data folder's first node, if it is running. */
export function keeperOf(dataDir) {
  const { pid } = JSON.parse(readFileSync(join(dataDir, 'nodes/0/owner.json'), 'utf8')).keeper;
  // A zombie has no program.
  const isRunning = () => existsSync(`/proc/${pid}/exe`);
  return isRunning() ? { pid, isRunning } : undefined;
}
