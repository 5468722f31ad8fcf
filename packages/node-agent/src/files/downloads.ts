import { createReadStream } from 'node:fs';
import { lstat, mkdir, readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { HttpResponse, JSON_TYPE } from '@wdgrid/http';
import { type Capabilities, isJsonObject, objectOf, omit, WebDriverError } from '@wdgrid/webdriver';
import { encodeBase64 } from './base64-field.js';
import { DownloadProgress } from './download-progress.js';

export interface DownloadedFile {
  readonly name: string;
  readonly creationTime: number;
  readonly lastModifiedTime: number;
  readonly size: number;
}

/** The names of those that were seen to finish. */
export type SavedDownloads = readonly string[];

/** The folder into which one session's browser downloads. */
export class Downloads {
  readonly #dir: string;
  readonly #optionsKey: string;
  readonly #progress: DownloadProgress;

  constructor(sessionDir: string, optionsKey: string) {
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

  /** The files that are complete. */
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

  /** A name is only ever compared with the listing, so it cannot lead anywhere else. The first that exists is taken. */
  async find(...names: readonly string[]): Promise<DownloadedFile> {
    const files = await this.list();
    const [file] = names.flatMap((name) => files.filter((candidate) => candidate.name === name));
    if (file) return file;
    throw new WebDriverError(
      'unknown error',
      `Cannot find file [${names[0]}] among the session's finished downloads`,
    );
  }

  asBytes({ name, size, lastModifiedTime }: DownloadedFile): HttpResponse {
    const headers = {
      'Content-Type': 'application/octet-stream',
      'Content-Length': String(size),
      'Last-Modified': new Date(lastModifiedTime).toUTCString(),
      'X-Content-Type-Options': 'nosniff',
    };
    return new HttpResponse(200, { headers, content: createReadStream(join(this.#dir, name)) });
  }

  async asZipInJson(file: DownloadedFile): Promise<HttpResponse> {
    const { default: yazl } = await import('yazl');
    const source = createReadStream(join(this.#dir, file.name));
    const zip = new yazl.ZipFile();
    const archive = zip.outputStream as Readable;
    source.on('error', (error) => archive.destroy(error));
    // Deflated, since Java's reader takes no stored entry of unannounced size. yazl refuses what looks like a drive.
    zip.addReadStream(source, file.name.replace(/^([a-z]):/i, '$1_'), {
      compressionLevel: 1,
      mtime: new Date(file.lastModifiedTime),
    });
    zip.end();

    async function* json() {
      yield Buffer.from(
        `{"value":{"filename":${JSON.stringify(file.name)},"file":${JSON.stringify(file)},"contents":"`,
      );
      yield* encodeBase64(archive);
      yield Buffer.from('"}}');
    }
    const content = Readable.from(json(), { objectMode: false }).once('close', () => source.destroy());
    return new HttpResponse(200, { headers: { 'Content-Type': JSON_TYPE }, content });
  }

  close(): void {
    this.#progress.close();
  }

  async clear(): Promise<void> {
    for (const name of await readdir(this.#dir))
      await rm(join(this.#dir, name), { recursive: true, force: true });
  }
}
