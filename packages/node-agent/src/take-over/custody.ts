import { readdir, rm } from 'node:fs/promises';
import { messageOf } from '@wdgrid/webdriver';
import type { Logger } from 'pino';
import { identify } from '../processes/process-list.js';
import {
  recordedResources,
  type SessionResources,
  sessionsDirIn,
  sweepSessions,
} from '../processes/session-resources.js';
import { readContainerRecord, removeContainers } from './container-record.js';
import { Keeper, type KeeperOptions, keyOf, markOf, stopKeeper } from './keeper.js';
import { LeaseFile, lastSavedAt, readLeases, removeLeases } from './lease-file.js';
import { type Owner, readOwner, writeOwner } from './owner.js';
import { ownsResources, removeRemains } from './remains.js';
import type { LeaseStore, Saved } from './saved.js';
import { newKey } from './seal.js';

const RESTART_AFTER_MS = 1_000;

export interface CustodyOptions extends KeeperOptions, Pick<Owner, 'uri' | 'kind'> {
  /** A node's folder, which the caller has locked. */
  readonly dir: string;
  readonly logger: Logger;
}

/** One process's charge of a node folder's sessions: it takes them from the last process, and keeps them for the next. */
export class Custody implements LeaseStore {
  /** The leases that the last process left. */
  inherited: ReadonlyMap<string, Saved> = new Map();
  readonly #options: CustodyOptions;
  readonly #key: Buffer;
  readonly #discarding: Promise<void>[] = [];
  #recorded: readonly SessionResources[] = [];
  #keeper: Keeper | undefined;
  #file: LeaseFile | undefined;
  #waitingSince: number | undefined;
  #restart: NodeJS.Timeout | undefined;

  /** Removes whatever the last process left that belongs to no saved session. */
  static async take(options: CustodyOptions): Promise<Custody> {
    const last = await ownerOfOriginal(options.dir, options.logger);
    const custody = new Custody(options, keyOf(last?.keeper) ?? newKey());
    custody.#waitingSince = last?.waitingSince ?? lastSavedAt(options.dir);
    // In this order, the sessions have a keeper whenever this process dies.
    if (process.platform === 'linux') custody.#startKeeper();
    await stopKeeper(last?.keeper);
    await custody.#inherit();
    return custody;
  }

  private constructor(options: CustodyOptions, key: Buffer) {
    this.#options = options;
    this.#key = key;
  }

  /** Why sessions would not outlive this process, if they would not. */
  get obstacle(): string | undefined {
    if (process.platform !== 'linux') return 'a take-over needs Linux';
    if (this.#options.limitMs === 0) return 'take-over-timeout is 0';
    return this.#keeper ? undefined : 'its keeper process is not running';
  }

  /** What each driver's environment is to have. */
  get driverEnv(): NodeJS.ProcessEnv {
    return markOf(this.#key);
  }

  save(lease: string, saved: Saved): void {
    this.#file?.save(lease, saved);
  }

  forget(lease: string): void {
    this.#file?.forget(lease);
  }

  flush(): void {
    this.#file?.flush();
  }

  discard(lease: string): Promise<void> {
    const discarded = removeRemains(this.inherited.get(lease) ?? {}, this.#recorded).then(() =>
      this.forget(lease),
    );
    this.#discarding.push(discarded);
    return discarded;
  }

  /** Call it when the node serves. Only then does the time for the next take-over start anew. */
  confirm(): void {
    this.#waitingSince = undefined;
    if (this.#keeper) this.#writeOwner();
  }

  /** Has a process that starts on this folder wait for this one to exit. */
  announceHandOver(limitMs: number): void {
    this.#writeOwner(limitMs);
  }

  /** What is still saved or recorded is left to the next process, or else to the keeper. */
  async close(): Promise<void> {
    const [{ dir }, keeper] = [this.#options, this.#keeper];
    clearTimeout(this.#restart);
    this.#keeper = undefined;
    await Promise.all(this.#discarding);
    const isEmpty =
      this.#file?.isEmpty !== false && (await readdir(sessionsDirIn(dir)).catch(() => [])).length === 0;
    this.#file?.close();
    this.#file = undefined;
    if (!isEmpty) return keeper?.begin();
    await keeper?.dismiss();
    removeLeases(dir);
  }

  async #inherit(): Promise<void> {
    const { dir, logger } = this.#options;
    const leases = readLeases(dir, this.#key);
    this.inherited = leases;
    this.#recorded = await recordedResources(sessionsDirIn(dir), logger);
    if (process.platform === 'linux') this.#file = new LeaseFile(dir, this.#key, leases, logger);
    const saved = [...leases.values()];
    await sweep(dir, logger, (resources) => saved.some((each) => ownsResources(each, resources)));
    if (!this.obstacle || leases.size === 0) return;
    logger.warn(`${leases.size} session(s) are not taken over, because ${this.obstacle}`);
    await Promise.all(Array.from(leases.keys(), (lease) => this.discard(lease)));
    this.inherited = new Map();
  }

  #startKeeper(): void {
    const { dir, logger } = this.#options;
    const keeper = new Keeper(dir, this.#key, this.#options);
    this.#keeper = keeper.identity && keeper;
    this.#writeOwner();
    if (!keeper.identity)
      logger.warn('Sessions will not outlive this process, because /bin/sh did not start');
    void keeper.exited.then(() => {
      if (this.#keeper !== keeper) return;
      logger.warn('The keeper process was killed, and is started again');
      this.#keeper = undefined;
      this.#restart = setTimeout(() => this.#startKeeper(), RESTART_AFTER_MS).unref();
    });
  }

  #writeOwner(handOverMs?: number): void {
    const { dir, uri, kind, logger } = this.#options;
    try {
      writeOwner(dir, {
        uri,
        kind,
        agent: identify(process.pid),
        keeper: this.#keeper?.identity,
        waitingSince: this.#waitingSince,
        handOverMs,
      });
    } catch (error) {
      logger.warn(`Sessions may not outlive this process: ${messageOf(error)}`);
    }
  }
}

/** For a node folder that no process will take: removes what is recorded there. Its caller has locked it. */
export async function sweepFolder(dir: string, logger: Logger): Promise<void> {
  await ownerOfOriginal(dir, logger);
  await sweep(dir, logger);
  await removeContainers(readContainerRecord(dir));
}

/** A copy's records name the original's processes and folders, so it is rid of them. */
async function ownerOfOriginal(dir: string, logger: Logger): Promise<Owner | undefined> {
  const owner = readOwner(dir);
  if (!owner?.isOfCopy) return owner;
  logger.warn(`${dir} is a copy of another node's folder, whose sessions are left alone`);
  await rm(sessionsDirIn(dir), { recursive: true, force: true });
  removeLeases(dir);
  return undefined;
}

async function sweep(
  dir: string,
  logger: Logger,
  isSpared?: (resources: SessionResources) => boolean,
): Promise<void> {
  const count = await sweepSessions(sessionsDirIn(dir), logger, isSpared);
  if (count > 0) logger.warn(`Removed ${count} driver(s) that an earlier run left behind`);
}
