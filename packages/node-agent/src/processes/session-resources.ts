import type { ChildProcess } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { appendFile, mkdir, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { messageOf } from '@wdgrid/webdriver';
import { identify, type ProcessIdentity } from './process-list.js';
import { killTree, MARK_VARIABLE } from './process-tree.js';
import type { RootProcess } from './root-process.js';

type ErrorLog = { error(message: string): void };

const NAME = /^wdgrid-[\da-f]{12}$/;
/**
 * Chromium puts a socket in its temporary folder, 46 bytes deep on Linux and up to 53 on macOS. A socket's path may have
 * 107 bytes on the first and 103 on the second.
 */
const MAX_DIR_BYTES: Partial<Record<NodeJS.Platform, number>> = { linux: 61, darwin: 50 };
const fitsSocket = (dir: string) =>
  Buffer.byteLength(dir) <= (MAX_DIR_BYTES[process.platform] ?? Number.POSITIVE_INFINITY);

/**
 * A session's temporary folder and processes. They are recorded before they exist, in a file of lines
 * (the folder, then the pid of each run of the driver), so that a restart finds whatever a killed agent left.
 */
export class SessionResources {
  readonly dir: string;
  readonly #record: string;
  readonly #logger: ErrorLog;
  #rootProcess: RootProcess | undefined;
  #recording: Promise<unknown> = Promise.resolve();

  /** `root` is for a browser that cannot see the machine's temporary folder. */
  static plan(sessionsDir: string, logger: ErrorLog, root?: string): SessionResources {
    const name = `wdgrid-${randomBytes(6).toString('hex')}`;
    const usual = join(tmpdir(), name);
    const dir = root === undefined && fitsSocket(usual) ? usual : join(root ?? '/tmp', name);
    return new SessionResources(dir, join(sessionsDir, name), logger);
  }

  static async recorded(record: string, logger: ErrorLog): Promise<SessionResources> {
    const [dir = '', ...pids] = (await readFile(record, 'utf8')).trimEnd().split('\n');
    const pid = Number(pids.at(-1));
    // A damaged record must not be able to name some other folder for removal.
    const isOwn = basename(dir) === basename(record);
    const resources = new SessionResources(isOwn ? dir : join(tmpdir(), basename(record)), record, logger);
    if (pid > 1) resources.#rootProcess = { pid };
    return resources;
  }

  /** Those of a session that is taken over. Its driver may have died since. */
  static resumed(
    sessionsDir: string,
    logger: ErrorLog,
    dir: string,
    driver?: ProcessIdentity,
  ): SessionResources {
    const resources = new SessionResources(dir, join(sessionsDir, basename(dir)), logger);
    resources.#rootProcess = driver;
    return resources;
  }

  private constructor(dir: string, record: string, logger: ErrorLog) {
    this.dir = dir;
    this.#record = record;
    this.#logger = logger;
  }

  /** For the driver. Its descendants inherit it. */
  get env(): NodeJS.ProcessEnv {
    // On macOS, Chromium passes over TMPDIR.
    const names = ['TMPDIR', 'TMP', 'TEMP', 'MAC_CHROMIUM_TMPDIR', MARK_VARIABLE];
    return Object.fromEntries(names.map((name) => [name, this.dir]));
  }

  async create(): Promise<void> {
    await mkdir(join(this.#record, '..'), { recursive: true, mode: 0o700 });
    await writeFile(this.#record, `${this.dir}\n`, { mode: 0o600 });
    await mkdir(dirname(this.dir), { recursive: true, mode: 0o700 });
    await mkdir(this.dir, { mode: 0o700 });
  }

  trackDriver(driver: ChildProcess): void {
    const { pid } = driver;
    if (pid === undefined) return;
    const life: RootProcess['life'] = { from: Date.now() };
    driver.once('exit', () => Object.assign(life, { to: Date.now() }));
    this.#rootProcess = { pid, life, startTicks: identify(pid)?.startTicks };
    this.#recording = this.#recording.then(() => appendFile(this.#record, `${pid}\n`)).catch(() => {});
  }

  killProcesses(): Promise<void> {
    return killTree({ dir: this.dir, rootProcess: this.#rootProcess });
  }

  /** Never rejects. After a failure the record stays, and the next start tries again. */
  async remove(): Promise<void> {
    try {
      await this.killProcesses();
      await rm(this.dir, { recursive: true, force: true, maxRetries: 5 });
      await this.#recording;
      await rm(this.#record, { force: true });
    } catch (error) {
      this.#logger.error(`Could not remove all of the session in ${this.dir}: ${messageOf(error)}`);
    }
  }
}

export const isSessionDir = (dir: string) => NAME.test(basename(dir));
export const sessionsDirIn = (nodeDir: string) => join(nodeDir, 'sessions');

/** Those of every session that is recorded in the folder. */
export async function recordedResources(sessionsDir: string, logger: ErrorLog): Promise<SessionResources[]> {
  const names = (await readdir(sessionsDir).catch(() => [])).filter((name) => NAME.test(name));
  // A record may go while the others are read.
  const all = names.map((name) => SessionResources.recorded(join(sessionsDir, name), logger).catch(() => []));
  return (await Promise.all(all)).flat();
}

/** Removes the processes and files of every session that is recorded in the folder, and resolves with how many it was. */
export async function sweepSessions(
  sessionsDir: string,
  logger: ErrorLog,
  isSpared = (_: SessionResources) => false,
): Promise<number> {
  const unwanted = (await recordedResources(sessionsDir, logger)).filter((resources) => !isSpared(resources));
  for (const resources of unwanted) await resources.remove();
  return unwanted.length;
}
