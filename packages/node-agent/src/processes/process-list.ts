import { closeSync, openSync, readdirSync, readFileSync, readSync } from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';

/** Reading this many takes about a millisecond, for which commands wait. */
const PROCESSES_A_TURN = 64;
const buffer = Buffer.alloc(1024);

export interface ProcessEntry {
  readonly pid: number;
  readonly parent: number;
  readonly session: number;
  /** When it started, in clock ticks since the boot. */
  readonly startTicks: number;
}

/** One process for as long as its machine runs, although its pid may be given to another. */
export type ProcessIdentity = Pick<ProcessEntry, 'pid' | 'startTicks'>;

/** Nothing if it is not running, or this is not Linux. */
export function identify(pid: number | undefined): ProcessIdentity | undefined {
  const entry = pid === undefined ? undefined : readProcess(pid);
  return entry && { pid: entry.pid, startTicks: entry.startTicks };
}

export const isRunning = (identity: ProcessIdentity | undefined) =>
  identity?.startTicks !== undefined && readProcess(identity.pid)?.startTicks === identity.startTicks;

/** As the process was started. Empty if it is gone, or another user's. */
export function environmentOf(pid: number): Map<string, string> {
  try {
    const variables = readFileSync(`/proc/${pid}/environ`, 'utf8').split('\0');
    return new Map(
      variables.map((text) => [text.slice(0, text.indexOf('=')), text.slice(text.indexOf('=') + 1)]),
    );
  } catch {
    return new Map();
  }
}

/** The live processes, on Linux. */
export async function listProcesses(): Promise<ProcessEntry[]> {
  const entries: ProcessEntry[] = [];
  for (const [index, pid] of readdirSync('/proc').map(Number).filter(Number.isInteger).entries()) {
    if (index % PROCESSES_A_TURN === 0) await nextTurn();
    const entry = readProcess(pid);
    if (entry) entries.push(entry);
  }
  return entries;
}

/** Synchronous, since the file is in memory, and the thread pool would cost ten times as much as the read. */
function readProcess(pid: number): ProcessEntry | undefined {
  let file: number | undefined;
  try {
    file = openSync(`/proc/${pid}/stat`, 'r');
    const stat = buffer.toString('latin1', 0, readSync(file, buffer));
    // The name before these may hold spaces and brackets.
    const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ', 20);
    if (fields[0] === 'Z') return undefined;
    return { pid, parent: Number(fields[1]), session: Number(fields[3]), startTicks: Number(fields[19]) };
  } catch {
    return undefined;
  } finally {
    if (file !== undefined) closeSync(file);
  }
}
