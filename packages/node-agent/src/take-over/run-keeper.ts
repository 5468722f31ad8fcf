import { setTimeout as sleep } from 'node:timers/promises';
import { DriverOutput } from '../processes/driver-output.js';
import { findSessionDirs } from '../processes/process-tree.js';
import {
  isSessionDir,
  recordedResources,
  SessionResources,
  sessionsDirIn,
} from '../processes/session-resources.js';
import { readContainerRecord, removeContainers } from './container-record.js';
import { KEEPER_VARIABLES, markOf } from './keeper.js';
import { readLeases, removeLeases } from './lease-file.js';
import { readOwner } from './owner.js';
import { ownsResources, REMAINS, removeRemains } from './remains.js';

const POLL_MS = 100;

/** What a keeper does once its agent has gone. The next agent stops it before it takes anything over. */
export async function runKeeper(): Promise<void> {
  const variable = (name: keyof typeof KEEPER_VARIABLES) => process.env[KEEPER_VARIABLES[name]] ?? '';
  const [dir, key, shell] = [variable('dir'), Buffer.from(variable('key'), 'hex'), process.ppid];
  // All is read first, so that it can be removed even if the data folder goes meanwhile.
  const recorded = await recordedResources(sessionsDirIn(dir), console);
  const leases = [...readLeases(dir, key).values()];
  const containers = readContainerRecord(dir);
  const owner = () => readOwner(dir)?.keeper?.pid;
  const isRelieved = () => (owner() ?? shell) !== shell;
  if (isRelieved()) return;

  for (const resources of recorded)
    if (!leases.some((saved) => ownsResources(saved, resources))) await resources.remove();
  await removeContainers(
    containers,
    leases.map((saved) => REMAINS.in(saved)?.container?.name),
  );
  const waitedMs = Math.max(0, Date.now() - (readOwner(dir)?.waitingSince ?? Date.now()));
  // A process's clock starts with it.
  while (
    leases.length > 0 &&
    waitedMs + performance.now() < Number(variable('limitMs')) &&
    owner() === shell
  ) {
    for (const { dir } of recorded) DriverOutput.trim(dir);
    await sleep(POLL_MS);
  }
  if (isRelieved()) return;
  await Promise.all(leases.map((saved) => removeRemains(saved, recorded)));
  await removeContainers(containers);
  if (owner() === shell) removeLeases(dir);
  if (owner() !== undefined) return;
  for (const marked of (await findSessionDirs(markOf(key))).filter(isSessionDir))
    await SessionResources.resumed(sessionsDirIn(dir), console, marked).remove();
}
