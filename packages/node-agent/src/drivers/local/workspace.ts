import { randomBytes } from 'node:crypto';
import { appendFile, mkdir, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { messageOf } from '@wdgrid/webdriver';
import type { Logger } from 'pino';
import { killTree, MARK_VARIABLE } from './process-tree.js';

const NAME = /^wdgrid-[\da-f]{12}$/;
/** Chromium puts a socket 45 bytes deep in its temporary folder, and a socket's path may have 107. */
const MAX_TMP_LENGTH = 40;

/**
 * A session's temporary folder and processes. They are recorded before they exist, in a file of two lines
 * (the folder, then the driver's pid), so that a restart finds whatever a killed agent left.
 */
export class Workspace {
  readonly dir: string;
  readonly #record: string;
  readonly #logger: Logger;
  #leader: { readonly pid: number; readonly isCertain: boolean } | undefined;
  #recording: Promise<unknown> = Promise.resolve();

  static plan(sessionsDir: string, logger: Logger): Workspace {
    const name = `wdgrid-${randomBytes(6).toString('hex')}`;
    const root = process.platform === 'linux' && tmpdir().length > MAX_TMP_LENGTH ? '/tmp' : tmpdir();
    return new Workspace(join(root, name), join(sessionsDir, name), logger);
  }

  static async recorded(record: string, logger: Logger): Promise<Workspace> {
    const [dir = '', pid] = (await readFile(record, 'utf8')).split('\n');
    // A damaged record must not be able to name some other folder for removal.
    const isOwn = basename(dir) === basename(record);
    const workspace = new Workspace(isOwn ? dir : join(tmpdir(), basename(record)), record, logger);
    if (Number(pid) > 1) workspace.#leader = { pid: Number(pid), isCertain: false };
    return workspace;
  }

  private constructor(dir: string, record: string, logger: Logger) {
    this.dir = dir;
    this.#record = record;
    this.#logger = logger;
  }

  /** For the driver. Its descendants inherit it. */
  get env(): NodeJS.ProcessEnv {
    return { TMPDIR: this.dir, TMP: this.dir, TEMP: this.dir, [MARK_VARIABLE]: this.dir };
  }

  async create(): Promise<void> {
    await mkdir(join(this.#record, '..'), { recursive: true });
    await writeFile(this.#record, `${this.dir}\n`);
    await mkdir(this.dir, { mode: 0o700 });
  }

  adopt(pid: number): void {
    this.#leader = { pid, isCertain: true };
    this.#recording = appendFile(this.#record, `${pid}\n`).catch(() => {});
  }

  /** Never rejects. After a failure the record stays, and the next start tries again. */
  async remove(): Promise<void> {
    try {
      await killTree({ dir: this.dir, leader: this.#leader });
      await rm(this.dir, { recursive: true, force: true, maxRetries: 5 });
      await this.#recording;
      await rm(this.#record, { force: true });
    } catch (error) {
      this.#logger.error(`Could not remove all of the session in ${this.dir}: ${messageOf(error)}`);
    }
  }
}

/** Removes the processes and files of every session that is recorded in the folder. */
export async function sweepSessions(sessionsDir: string, logger: Logger): Promise<void> {
  const names = (await readdir(sessionsDir).catch(() => [])).filter((name) => NAME.test(name));
  for (const name of names) await (await Workspace.recorded(join(sessionsDir, name), logger)).remove();
  if (names.length > 0) logger.warn(`Removed what ${names.length} session(s) of an earlier run left behind`);
}
