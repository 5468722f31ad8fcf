import { createHash } from 'node:crypto';
import { constants, existsSync, statSync } from 'node:fs';
import { cp, mkdir, readdir, rename, rm } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Capabilities, messageOf } from '@wdgrid/webdriver';
import type { Logger } from 'pino';
import { DriverProcess, type DriverProcessOptions } from './driver-process.js';
import { launchesBrowser } from './launch-defaults.js';
import { hasOwnProfile, type Revised } from './lean-launch.js';

const OPTIONS = 'moz:firefoxOptions';
/** Firefox's own scripts, compiled, and the file by which it tells whether they are of this build. */
const KEPT = ['startupCache', 'compatibility.ini'];
const WRITTEN_WHEN_IDLE = 'startupCache/scriptCache.bin';
const MAKE_LIMIT_MS = 60_000;
const POLL_MS = 250;

/** Several slots may have one Firefox, and a cache that could not be made is not tried again. */
const tried = new Set<string>();

/**
 * Spares each new profile the compiling of Firefox's own scripts, a third of a launch. The cache comes from a launch
 * of the node's own, so that nothing of one client's session can reach another's.
 */
export class FirefoxCache {
  readonly #dir: string;
  readonly #options: DriverProcessOptions;
  readonly #logger: Logger;
  readonly #closed = new AbortController();
  #making: Promise<void> | undefined;

  /** Nothing for another browser, or for a snap or a Flatpak, which cannot see the folder. */
  static of(cachesDir: string, options: DriverProcessOptions): FirefoxCache | undefined {
    const { kind, browser, packaging } = options.driver;
    if (kind.family !== 'firefox' || !browser || packaging) return undefined;
    const name = `firefox-${createHash('sha256').update(browser).digest('hex').slice(0, 12)}`;
    // An upgrade replaces the program.
    const build = Math.round(statSync(browser, { throwIfNoEntry: false })?.mtimeMs ?? 0);
    return new FirefoxCache(join(cachesDir, name, String(build)), options);
  }

  private constructor(dir: string, options: DriverProcessOptions) {
    this.#dir = dir;
    this.#options = options;
    this.#logger = options.logger;
  }

  /** Gives the launch a profile that holds a copy. The first launch that finds no cache has one made. */
  async seed(capabilities: Capabilities, sessionDir: string): Promise<Revised> {
    const options = capabilities[OPTIONS];
    const unchanged = { capabilities, remarks: [] };
    if (!launchesBrowser(options) || hasOwnProfile(capabilities, OPTIONS)) return unchanged;
    if (options.binary !== this.#options.driver.browser) return unchanged;
    const profile = join(sessionDir, 'profile');
    try {
      await cp(this.#dir, profile, { recursive: true, mode: constants.COPYFILE_FICLONE });
    } catch {
      if (!tried.has(this.#dir)) this.#making = this.#make();
      tried.add(this.#dir);
      return unchanged;
    }
    // Firefox drops the cache of another build, but asks a person first if that build is newer.
    const args = [...options.args, '-profile', profile, '--allow-downgrade'];
    return {
      capabilities: { ...capabilities, [OPTIONS]: { ...options, args } },
      remarks: ["lean-launch gave its new profile a copy of Firefox's startup cache"],
    };
  }

  async close(): Promise<void> {
    this.#closed.abort();
    await this.#making;
  }

  async #make(): Promise<void> {
    const profile = `${this.#dir}.new`;
    try {
      await mkdir(profile, { recursive: true });
      await this.#runOnce(profile);
      await removeFrom(profile, (name) => !KEPT.includes(name));
      await removeFrom(dirname(profile), (name) => name !== basename(profile));
      await rename(profile, this.#dir);
      this.#logger.info("Firefox's startup cache is ready");
    } catch (error) {
      await rm(profile, { recursive: true, force: true }).catch(() => {});
      if (!this.#closed.signal.aborted)
        this.#logger.warn(`Firefox starts without a startup cache: ${messageOf(error)}`);
    }
  }

  async #runOnce(profile: string): Promise<void> {
    const signal = AbortSignal.any([this.#closed.signal, AbortSignal.timeout(MAKE_LIMIT_MS)]);
    const process = new DriverProcess(this.#options);
    try {
      const endpoint = await process.start(signal);
      const options = { binary: this.#options.driver.browser, args: ['-headless', '-profile', profile] };
      const { id } = await endpoint.newSession({ capabilities: { [OPTIONS]: options } }, signal);
      while (!existsSync(join(profile, WRITTEN_WHEN_IDLE))) await sleep(POLL_MS, undefined, { signal });
      // The rest is written as it exits.
      await endpoint.ask('DELETE', `/session/${encodeURIComponent(id)}`, MAKE_LIMIT_MS);
    } finally {
      await process.remove();
    }
  }
}

async function removeFrom(folder: string, isUnwanted: (name: string) => boolean): Promise<void> {
  for (const name of (await readdir(folder)).filter(isUnwanted))
    await rm(join(folder, name), { recursive: true, force: true });
}
