import { createHash, randomUUID } from 'node:crypto';
import { readdir, readFile, rm } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { type Config, gatewayAddressesOf, UsageError } from '@wdgrid/config';
import { type FolderLock, hasCode, tryLockFolder, writeAtomically } from '@wdgrid/engine';
import {
  hasKeeper,
  readContainerRecord,
  sessionsDirIn,
  sweepFolder,
  untilHandedOver,
  waitingNodeIn,
} from '@wdgrid/node-agent';
import { nextIncarnation } from '@wdgrid/proto';
import { isJsonObject, messageOf } from '@wdgrid/webdriver';
import type { Logger } from 'pino';

const MAX_NODES_PER_DATA_DIR = 1_000;

interface NodeIdentity {
  readonly nodeId: string;
  readonly incarnation: number;
}

export interface NodeFolder extends NodeIdentity {
  readonly dir: string;
  readonly lock: FolderLock;
}

async function foldersIn(dataDir: string): Promise<string[]> {
  const root = resolve(dataDir, 'nodes');
  return (await readdir(root).catch(() => []))
    .filter((name) => /^\d+$/.test(name))
    .map((name) => join(root, name));
}

/** A process that is handing over still has its ports and its locks, so its successor waits for it. */
export async function awaitPredecessors(dataDir: string, logger: Logger): Promise<void> {
  for (const dir of await foldersIn(dataDir))
    await untilHandedOver(dir, (pid) => logger.info(`Waiting for process ${pid} to hand over`));
}

/** Tells nodes that could stand in for each other, by whom they serve and with what. It is too short to give a setting away. */
export function nodeKindOf(role: 'standalone' | 'agent', config: Config): string {
  if (role === 'standalone') return role;
  const { detectDrivers, driverImplementations, stereotype, browsersFile, reservedFor } = config;
  const offer = [detectDrivers, driverImplementations, stereotype, browsersFile, reservedFor];
  const listed = [config.driverConfigurations, config.relayConfigs, config.dockerConfigs];
  const text = JSON.stringify([gatewayAddressesOf(config), offer, listed]);
  return createHash('sha256').update(text).digest('hex').slice(0, 8);
}

/**
 * Takes a folder under `nodes/` that no running agent holds, so that agents can share a data folder and a restarted one
 * becomes the node it was. One whose sessions are waiting comes first if its node had this URI or was of this kind, and is
 * otherwise left to its own successor.
 */
export async function claimNodeFolder(
  dataDir: string,
  { uri, kind }: { readonly uri: string; readonly kind: string },
  logger: Logger,
): Promise<NodeFolder> {
  const existing = await foldersIn(dataDir);
  const waiting = new Map(existing.map((dir) => [dir, waitingNodeIn(dir)]));
  const numbered = Array.from({ length: MAX_NODES_PER_DATA_DIR }, (_, index) =>
    resolve(dataDir, 'nodes', String(index)),
  );
  const candidates = new Set([
    ...existing.filter((dir) => waiting.get(dir)?.uri === uri),
    ...existing.filter((dir) => waiting.get(dir)?.kind === kind),
    ...numbered.filter((dir) => !waiting.get(dir)),
  ]);
  for (const dir of candidates) {
    candidates.delete(dir);
    const lock = await tryLockFolder(dir);
    if (!lock) continue;
    try {
      await sweepAbandoned(
        existing.filter((other) => candidates.has(other)),
        logger,
      );
      return { ...(await renewIdentity(join(dir, 'node.json'))), dir, lock };
    } catch (error) {
      await lock.release();
      throw error;
    }
  }
  throw new UsageError(`${MAX_NODES_PER_DATA_DIR} agents already use ${dataDir}: pass another --data-dir`);
}

/** Has the next start in that node's folder take a new id. Returns whether it will. */
export async function forgetNodeId(dataDir: string, nodeId: string): Promise<boolean> {
  for (const dir of await foldersIn(dataDir)) {
    const file = join(dir, 'node.json');
    if ((await readIdentity(file).catch(() => undefined))?.nodeId !== nodeId) continue;
    return rm(file).then(
      () => true,
      () => false,
    );
  }
  return false;
}

/** A folder may never be claimed again. Its keeper cleans it, unless that has died too. */
async function sweepAbandoned(dirs: readonly string[], logger: Logger): Promise<void> {
  for (const dir of dirs) {
    const leftovers = await readdir(sessionsDirIn(dir)).catch(() => []);
    const lock =
      (leftovers.length > 0 || readContainerRecord(dir)) && !hasKeeper(dir)
        ? await tryLockFolder(dir)
        : undefined;
    if (lock) await sweepFolder(dir, logger).finally(() => lock.release());
  }
}

async function renewIdentity(file: string): Promise<NodeIdentity> {
  const last = await readIdentity(file);
  const next = { nodeId: last?.nodeId ?? randomUUID(), incarnation: nextIncarnation(last) };
  await writeAtomically(file, `${JSON.stringify(next)}\n`);
  return next;
}

async function readIdentity(file: string): Promise<NodeIdentity | undefined> {
  try {
    const stored: unknown = JSON.parse(await readFile(file, 'utf8'));
    if (isJsonObject(stored) && typeof stored.nodeId === 'string' && typeof stored.incarnation === 'number') {
      return { nodeId: stored.nodeId, incarnation: stored.incarnation };
    }
    throw new Error('it names no node');
  } catch (error) {
    if (hasCode(error, 'ENOENT')) return undefined;
    throw new UsageError(`Cannot read ${file} (${messageOf(error)}). Delete it to start as a new node`);
  }
}
