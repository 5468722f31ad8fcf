import { type ChildProcess, spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import type { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  environmentOf,
  identify,
  isRunning,
  listProcesses,
  type ProcessIdentity,
} from '../processes/process-list.js';

export const KEEPER_VARIABLES = {
  dir: 'WDGRID_KEEPER_DIR',
  limitMs: 'WDGRID_KEEPER_LIMIT_MS',
  key: 'WDGRID_KEEPER_KEY',
} as const;
/** For the quit of a relay's session, and for the container engine. */
const PASSED_ON = /^(?:PATH|NODE_EXTRA_CA_CERTS|\w+_PROXY|DOCKER_(?:HOST|CERT_PATH|TLS_VERIFY))$/i;
const STOP_LIMIT_MS = 2_000;

/**
 * A shell costs a fortieth of the memory of Node. Its input ends when the agent does, however that dies. Node may be
 * missing while an upgrade replaces it. No path is in the command line, so `pkill -f wdgrid` spares it.
 */
const SHELL_SCRIPT =
  'read -r _; tries=1; until "$KEEPER_NODE" </proc/self/fd/3 || [ $tries -eq 20 ]; do tries=$((tries + 1)); sleep 3; done';

export interface KeeperOptions {
  /** A script that calls `runKeeper`, and the bundle that has it. They are open, so they outlast the removal of their release. */
  readonly files: readonly [script: number, bundle: number];
  /** How long sessions wait for the next process. */
  readonly limitMs: number;
}

/**
 * The process that outlives an agent, and removes its sessions if no other takes them over. It alone holds the key to what
 * is saved of them, so that is of no use after a reboot or in a backup.
 */
export class Keeper {
  /** Absent if it could not be started. */
  readonly identity: ProcessIdentity | undefined;
  readonly exited: Promise<unknown>;
  readonly #child: ChildProcess;

  constructor(dir: string, key: Buffer, { files, limitMs }: KeeperOptions) {
    const env = {
      ...Object.fromEntries(Object.entries(process.env).filter(([name]) => PASSED_ON.test(name))),
      KEEPER_NODE: process.execPath,
      [KEEPER_VARIABLES.dir]: dir,
      [KEEPER_VARIABLES.limitMs]: String(limitMs),
      [KEEPER_VARIABLES.key]: key.toString('hex'),
    };
    this.#child = spawn('/bin/sh', ['-c', SHELL_SCRIPT], {
      env,
      cwd: '/',
      detached: true,
      stdio: ['pipe', 'ignore', 'ignore', ...files],
    });
    this.exited = once(this.#child, 'exit').catch(() => {});
    this.identity = identify(this.#child.pid);
    this.#child.unref();
    (this.#child.stdin as Socket | null)?.on('error', () => {}).unref();
  }

  /** The time for a take-over begins. */
  begin(): void {
    this.#child.stdin?.destroy();
  }

  /** For an agent that leaves nothing behind. */
  async dismiss(): Promise<void> {
    this.#child.ref();
    this.#child.kill('SIGKILL');
    await this.exited;
  }
}

/** The key that an earlier process's keeper holds. Only its own user can read a process's environment. */
export function keyOf(keeper: ProcessIdentity | undefined): Buffer | undefined {
  const hex = keeper && isRunning(keeper) ? environmentOf(keeper.pid).get(KEEPER_VARIABLES.key) : undefined;
  return hex === undefined ? undefined : Buffer.from(hex, 'hex');
}

/** For the environment of drivers, by which a keeper finds them even if the data folder has gone. */
export const markOf = (key: Buffer) => ({
  WDGRID_KEPT_BY: createHash('sha256').update(key).digest('hex').slice(0, 32),
});

/** Stops an earlier process's keeper, and what it runs. */
export async function stopKeeper(keeper: ProcessIdentity | undefined): Promise<void> {
  if (!keeper || !keyOf(keeper)) return;
  try {
    process.kill(-keeper.pid, 'SIGKILL');
  } catch {
    // It has just gone.
  }
  const deadline = performance.now() + STOP_LIMIT_MS;
  while (
    (await listProcesses()).some(({ session }) => session === keeper.pid) &&
    performance.now() < deadline
  )
    await sleep(2);
}
