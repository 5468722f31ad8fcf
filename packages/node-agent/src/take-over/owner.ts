// `owner.json` says which processes have a node folder's sessions, and which folder it was written in.
import { readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { objectIn } from '@wdgrid/webdriver';
import { isRunning, type ProcessIdentity } from '../processes/process-list.js';

const FILE = 'owner.json';
/** For what follows the commands in flight, such as the last evidence and the event log's snapshot. */
const EXIT_LIMIT_MS = 30_000;
const POLL_MS = 10;

export interface Owner {
  readonly boot: string;
  /** The folder's device and inode, which a copy does not have. */
  readonly folder: string;
  /** The node's. */
  readonly uri: string;
  /** The same for nodes that could stand in for each other. */
  readonly kind: string;
  readonly agent?: ProcessIdentity | undefined;
  readonly keeper?: ProcessIdentity | undefined;
  /** Present until the agent serves: since when the sessions have had no process that does. A start that fails gains no time. */
  readonly waitingSince?: number | undefined;
  /** Present once the agent hands over: how long its commands may take. */
  readonly handOverMs?: number | undefined;
}

function bootId(): string {
  try {
    return readFileSync('/proc/sys/kernel/random/boot_id', 'latin1').trim();
  } catch {
    return '';
  }
}

function folderId(dir: string): string {
  const { dev, ino } = statSync(dir, { bigint: true });
  return `${dev}:${ino}`;
}

/** Nothing if the file is missing or damaged, or from before a reboot. */
export function readOwner(dir: string): (Owner & { readonly isOfCopy: boolean }) | undefined {
  try {
    const owner = objectIn(readFileSync(join(dir, FILE))) as Partial<Owner>;
    const { boot, folder = '', uri = '', kind = '' } = owner;
    return boot === bootId()
      ? { ...owner, boot, folder, uri, kind, isOfCopy: folder !== folderId(dir) }
      : undefined;
  } catch {
    return undefined;
  }
}

export function writeOwner(dir: string, owner: Omit<Owner, 'boot' | 'folder'>): void {
  const path = join(dir, FILE);
  const whole: Owner = { boot: bootId(), folder: folderId(dir), ...owner };
  writeFileSync(`${path}.tmp`, `${JSON.stringify(whole)}\n`, { mode: 0o600 });
  renameSync(`${path}.tmp`, path);
}

/** The node whose sessions wait in this folder for a new process, if any do. */
export function waitingNodeIn(dir: string): Pick<Owner, 'uri' | 'kind'> | undefined {
  const owner = readOwner(dir);
  return isKept(owner) && !isRunning(owner?.agent) ? owner : undefined;
}

export const hasKeeper = (dir: string): boolean => isKept(readOwner(dir));

const isKept = (owner: ReturnType<typeof readOwner>) => !owner?.isOfCopy && isRunning(owner?.keeper);

/** Resolves when no process is handing this folder over. */
export async function untilHandedOver(dir: string, onWait: (pid: number) => void): Promise<void> {
  const { agent, handOverMs, isOfCopy } = readOwner(dir) ?? {};
  if (handOverMs === undefined || isOfCopy || !agent || !isRunning(agent)) return;
  onWait(agent.pid);
  const deadline = performance.now() + handOverMs + EXIT_LIMIT_MS;
  while (isRunning(agent) && performance.now() < deadline) await sleep(POLL_MS);
}
