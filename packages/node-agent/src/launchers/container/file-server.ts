import { Readable } from 'node:stream';
import { Contents, HttpRequest } from '@wdgrid/http';
import { MAX_JSON_BYTES, parseBoundedJson, quoted, WebDriverError } from '@wdgrid/webdriver';
import { Endpoint } from '../../endpoint/endpoint.js';
import { type DownloadedFile, DownloadFolder } from '../../files/download-folder.js';

const ANSWER_LIMIT_MS = 10_000;
const MAX_FILES = 1_000;
const UNFINISHED = /\.(?:crdownload|part|tmp)$|^\.(?:com\.google|org\.chromium|com\.microsoft)\./;

const pathOf = (name: string) => `/${encodeURIComponent(name)}`;

/** The browser's Downloads folder, as Selenoid's images serve it. */
export class FileServer extends DownloadFolder {
  readonly #endpoint: Endpoint;

  constructor(address: string) {
    super();
    this.#endpoint = new Endpoint(`http://${address}`);
  }

  async list(): Promise<DownloadedFile[]> {
    const files: DownloadedFile[] = [];
    const names = await this.#names();
    // Firefox makes an empty file under the final name, beside the one that it writes.
    const isAwaited = (name: string) =>
      names.some((other) => other.endsWith('.part') && other.startsWith(name.split('.')[0] ?? ''));
    for (const name of names.filter((each) => !UNFINISHED.test(each)).sort()) {
      const reply = await this.#ask('HEAD', pathOf(name));
      const [size, time] = [
        Number(reply.getHeader('content-length')),
        Date.parse(reply.getHeader('last-modified') ?? '') || 0,
      ];
      if (reply.status === 200 && (size > 0 || !isAwaited(name)))
        files.push({ name, size, creationTime: time, lastModifiedTime: time });
    }
    return files;
  }

  async clear(): Promise<void> {
    for (const name of await this.#names()) await this.#endpoint.ask('DELETE', pathOf(name), ANSWER_LIMIT_MS);
  }

  close(): Promise<void> {
    return this.#endpoint.close();
  }

  protected async read(name: string): Promise<Readable> {
    const { status, content } = await this.#endpoint.execute(new HttpRequest('GET', pathOf(name)));
    const stream = content instanceof Uint8Array ? Readable.from([content], { objectMode: false }) : content;
    if (status === 200) return stream;
    stream.destroy();
    throw new WebDriverError(
      'unknown error',
      `The container answered ${status} for the download ${quoted(name)}`,
    );
  }

  async #names(): Promise<string[]> {
    const names = parseBoundedJson(await Contents.toBytes(await this.#ask('GET', '/?json'), MAX_JSON_BYTES));
    return Array.isArray(names) ? names.filter((name) => typeof name === 'string').slice(0, MAX_FILES) : [];
  }

  #ask(method: string, uri: string) {
    return this.#endpoint.execute(
      new HttpRequest(method, uri, { signal: AbortSignal.timeout(ANSWER_LIMIT_MS) }),
    );
  }
}
