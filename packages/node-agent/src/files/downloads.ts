import { createReadStream } from 'node:fs';
import { lstat, mkdir, readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import { type Capabilities, isJsonObject, objectOf, omit } from '@wdgrid/webdriver';
import { type DownloadedFile, DownloadFolder } from './download-folder.js';
import { DownloadProgress } from './download-progress.js';

/** The names of those that were seen to finish. */
export type SavedDownloads = readonly string[];

/** The folder into which one session's browser downloads. */
export class Downloads extends DownloadFolder {
  readonly #dir: string;
  readonly #optionsKey: string;
  readonly #progress: DownloadProgress;

  constructor(sessionDir: string, optionsKey: string) {
    super();
    this.#dir = join(sessionDir, 'downloads');
    this.#optionsKey = optionsKey;
    this.#progress = new DownloadProgress(optionsKey.startsWith('moz:') ? 'firefox' : 'chromium');
  }

  /** Makes the folder, and returns capabilities that point the browser at it. */
  async prepare(capabilities: Capabilities): Promise<Capabilities> {
    await mkdir(this.#dir);
    this.#progress.watch(this.#dir);
    const key = this.#optionsKey;
    const options = objectOf(capabilities[key]);
    const given = objectOf(options.prefs);
    const ours = key.startsWith('moz:')
      ? { 'browser.download.dir': this.#dir, 'browser.download.folderList': 2 }
      : {
          'download.default_directory': this.#dir,
          'savefile.default_directory': this.#dir,
          'download.prompt_for_download': false,
        };
    // Chromium also reads these prefs in nested form.
    const nested = ['download', 'savefile'].flatMap((name) =>
      isJsonObject(given[name]) ? [[name, omit(given[name], 'default_directory')]] : [],
    );
    return {
      ...capabilities,
      [key]: { ...options, prefs: { ...given, ...Object.fromEntries(nested), ...ours } },
    };
  }

  /** In place of `prepare`, for a session that is taken over. */
  resume(finished: SavedDownloads): this {
    this.#progress.watch(this.#dir, finished);
    return this;
  }

  save(): SavedDownloads {
    return this.#progress.finished;
  }

  async list(): Promise<DownloadedFile[]> {
    const names = (await readdir(this.#dir)).sort();
    const files = names.map(async (name) => {
      const stats = await lstat(join(this.#dir, name)).catch(() => undefined);
      if (!stats?.isFile() || !this.#progress.isFinished(name, stats.size, names)) return [];
      const lastModifiedTime = Math.floor(stats.mtimeMs);
      return [
        {
          name,
          creationTime: Math.floor(stats.birthtimeMs) || lastModifiedTime,
          lastModifiedTime,
          size: stats.size,
        },
      ];
    });
    return (await Promise.all(files)).flat();
  }

  protected async read(name: string): Promise<Readable> {
    return createReadStream(join(this.#dir, name));
  }

  close(): void {
    this.#progress.close();
  }

  async clear(): Promise<void> {
    for (const name of await readdir(this.#dir))
      await rm(join(this.#dir, name), { recursive: true, force: true });
  }
}
