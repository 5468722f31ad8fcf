import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { constants, type FileHandle, mkdir, open, readFile } from 'node:fs/promises';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { LogError } from '../event-log.js';
import { hasCode } from './files.js';

export interface FolderLock {
  release(): Promise<void>;
}

const LOCK_FILE = 'lock';
const OPEN_FLAGS = constants.O_RDWR | constants.O_CREAT;
/** Flags of `open` that Node has no name for: O_EXLOCK on macOS, and libuv's UV_FS_O_EXLOCK on Windows. */
const LOCKING_FLAGS: Partial<Record<NodeJS.Platform, number>> = {
  darwin: 0x20 | constants.O_NONBLOCK,
  win32: 0x1000_0000,
};

/**
 * Creates the folder and locks it, or returns nothing if it is held. The kernel holds the lock, so it ends
 * with its process however that dies, and it works between containers that share a volume.
 */
export async function tryLockFolder(dir: string): Promise<FolderLock | undefined> {
  await mkdir(dir, { recursive: true, mode: 0o700 });
  const file = await openLocked(join(dir, LOCK_FILE));
  if (!file) return undefined;
  // Only for the message that a rival gets, so a full disk is no reason to fail.
  await file
    .truncate()
    .then(() => file.write(`process ${process.pid} on ${hostname()}\n`, 0))
    .catch(() => {});
  return { release: () => file.close() };
}

export async function holderOf(dir: string): Promise<string> {
  return (await readFile(join(dir, LOCK_FILE), 'utf8').catch(() => '')).trim() || 'another process';
}

async function openLocked(path: string): Promise<FileHandle | undefined> {
  const lockingFlags = LOCKING_FLAGS[process.platform];
  if (lockingFlags !== undefined) {
    return open(path, OPEN_FLAGS | lockingFlags).catch((error: unknown) => {
      if (hasCode(error, 'EAGAIN', 'EBUSY')) return undefined;
      throw error;
    });
  }
  const file = await open(path, OPEN_FLAGS);
  let isLocked = false;
  try {
    isLocked = await flock(file, path);
    return isLocked ? file : undefined;
  } finally {
    if (!isLocked) await file.close();
  }
}

/** Node has no flock(2). A lock that `flock` takes on an inherited descriptor stays with ours when it exits. */
async function flock(file: FileHandle, path: string): Promise<boolean> {
  const env = { PATH: `${process.env.PATH ?? ''}:/usr/bin:/bin` };
  const child = spawn('flock', ['-n', '3'], { env, stdio: ['ignore', 'ignore', 'ignore', file.fd] });
  const [code] = await once(child, 'exit').catch(() => ['it is not installed']);
  if (code === 0 || code === 1) return code === 0;
  throw new LogError(`Cannot lock ${path}: the flock program failed (${code})`);
}
