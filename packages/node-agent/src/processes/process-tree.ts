import { execFile } from 'node:child_process';
import { readFile, readlink } from 'node:fs/promises';
import { basename } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { environmentOf, listProcesses, type ProcessEntry } from './process-list.js';
import type { RootProcess } from './root-process.js';
import { killWindowsTree } from './windows-tree.js';

/** Set to the session's folder in its driver's environment. */
export const MARK_VARIABLE = 'WDGRID_SESSION_DIR';

const KILL_LIMIT_MS = 10_000;
const POLL_MS = 5;

interface ProcessTree {
  readonly dir: string;
  readonly rootProcess: RootProcess | undefined;
}

/** Kills a driver and all that it launched, and resolves when they are gone. */
export async function killTree(tree: ProcessTree): Promise<void> {
  if (process.platform === 'win32') return killWindowsTree(tree.dir, tree.rootProcess);
  if (process.platform !== 'linux') return killGroup(tree);
  const sessions = new Set(tree.rootProcess?.life ? [tree.rootProcess.pid] : []);
  const deadline = performance.now() + KILL_LIMIT_MS;
  // Until a look finds nothing, since a process may fork between the look and the kill.
  for (
    let pids = await findMembers(tree, sessions);
    pids.length > 0;
    pids = await findMembers(tree, sessions)
  ) {
    if (performance.now() > deadline) throw new Error(`processes ${pids.join(', ')} do not die`);
    for (const pid of pids) kill(pid);
    await sleep(POLL_MS);
  }
}

/**
 * No one sign is enough: Chromium wipes its environment, and its crash handler leaves the Unix session and
 * its parent. So this takes every Unix session that has a marked process, or a child of a member.
 */
async function findMembers({ dir, rootProcess }: ProcessTree, sessions: Set<number>): Promise<number[]> {
  const all = await listProcesses();
  const own = all.find(({ pid }) => pid === process.pid)?.session;
  const isMarked = async ({ pid, session }: ProcessEntry) =>
    (await readProc(pid, 'environ')).includes(`${MARK_VARIABLE}=${dir}\0`) ||
    (session === rootProcess?.pid &&
      basename(await readlink(`/proc/${pid}/cwd`).catch(() => '')) === basename(dir));
  const since = rootProcess?.startTicks ?? 0;
  const others = all.filter(
    ({ session, startTicks }) => session !== own && session > 1 && startTicks >= since,
  );
  await Promise.all(
    others.map(async (entry) => {
      if (!sessions.has(entry.session) && (await isMarked(entry))) sessions.add(entry.session);
    }),
  );

  for (;;) {
    const members = new Set(others.filter(({ session }) => sessions.has(session)).map(({ pid }) => pid));
    const strays = others.filter(({ pid, parent }) => members.has(parent) && !members.has(pid));
    if (strays.length === 0) return [...members];
    for (const { session } of strays) sessions.add(session);
  }
}

/** The folders of the sessions whose drivers have all of these variables, on Linux. */
export async function findSessionDirs(variables: Readonly<Record<string, string>>): Promise<string[]> {
  const dirs = new Set<string>();
  for (const { pid } of await listProcesses()) {
    const env = environmentOf(pid);
    const dir = env.get(MARK_VARIABLE);
    if (dir && Object.entries(variables).every(([name, value]) => env.get(name) === value)) dirs.add(dir);
  }
  return [...dirs];
}

const readProc = (pid: number, file: string) => readFile(`/proc/${pid}/${file}`, 'utf8').catch(() => '');

/** Without /proc, the driver's process group is the best there is. */
async function killGroup({ dir, rootProcess }: ProcessTree): Promise<void> {
  if (!rootProcess) return;
  const isMarked = () =>
    promisify(execFile)('ps', ['-Eww', '-g', String(rootProcess.pid)]).then(
      ({ stdout }) => stdout.includes(`${MARK_VARIABLE}=${dir}`),
      () => false,
    );
  if (rootProcess.life || (await isMarked())) kill(-rootProcess.pid);
}

function kill(pid: number): void {
  try {
    process.kill(pid, 'SIGKILL');
  } catch {
    // It has just gone.
  }
}
