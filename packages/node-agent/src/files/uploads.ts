import { isUtf8 } from 'node:buffer';
import { createWriteStream } from 'node:fs';
import { mkdir, mkdtemp, readdir, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { type Content, countStreamed } from '@wdgrid/http';
import { messageOf, quoted, WebDriverError } from '@wdgrid/webdriver';
import type { Entry } from 'yauzl';
import { decodeFileField } from './base64-field.js';

const MAX_BYTES = 4 * 2 ** 30;
const MAX_ENTRIES = 10_000;

const refused = (why: string) => new WebDriverError('unknown error', `The upload is refused: ${why}`);

/** Files that a client sends for its browser to use. They go with the session's folder. */
export class Uploads {
  readonly #sessionDir: string;
  #bytesLeft: number;

  constructor(sessionDir: string, bytesLeft = MAX_BYTES) {
    this.#sessionDir = sessionDir;
    this.#bytesLeft = bytesLeft;
  }

  get bytesLeft(): number {
    return this.#bytesLeft;
  }

  /** Unpacks the body's archive, and resolves with the path of the one file or folder in it. */
  async receive(body: Content): Promise<string> {
    const dir = await mkdtemp(join(this.#sessionDir, 'upload-'));
    const archive = `${dir}.zip`;
    try {
      const bytes = decodeFileField(
        body instanceof Uint8Array ? [Buffer.from(body)] : body.iterator({ destroyOnReturn: false }),
      );
      await pipeline(bytes, atMost(this.#bytesLeft), createWriteStream(archive));
      await this.#unpack(archive, dir);
      const [name, ...others] = await readdir(dir);
      if (name !== undefined && others.length === 0) return join(dir, name);
      throw refused(
        `its archive must hold one file or folder, not ${name === undefined ? 0 : others.length + 1}`,
      );
    } catch (error) {
      await rm(dir, { recursive: true, force: true });
      throw error instanceof WebDriverError ? error : refused(messageOf(error));
    } finally {
      await rm(archive, { force: true });
    }
  }

  /** Only files and folders are made, so no link can lead out. yauzl holds each entry to the size that it states. */
  async #unpack(archive: string, dir: string): Promise<void> {
    const { default: yauzl } = await import('yauzl');
    const zip = await yauzl.openPromise(archive, { decodeStrings: false, autoClose: false });
    try {
      if (zip.entryCount > MAX_ENTRIES)
        throw refused(`its archive has more entries than the limit of ${MAX_ENTRIES}`);
      for await (const entry of zip.eachEntry()) {
        const name = nameOf(entry, yauzl.getFileNameLowLevel);
        if (yauzl.validateFileName(name) !== null)
          throw refused(`the entry ${quoted(name)} would leave its folder`);
        if (entry.uncompressedSize > this.#bytesLeft) throw tooLarge();
        this.#bytesLeft -= entry.uncompressedSize;

        const path = join(dir, name);
        await mkdir(name.endsWith('/') ? path : dirname(path), { recursive: true });
        if (name.endsWith('/')) continue;
        const unpacked = await zip.openReadStreamPromise(entry);
        await pipeline(unpacked.on('data', countStreamed), createWriteStream(path));
      }
    } finally {
      zip.close();
    }
  }
}

const UTF8_FLAG = 0x800;

/** Many tools write UTF-8 without saying so. */
function nameOf(entry: Entry, decode: typeof import('yauzl').getFileNameLowLevel): string {
  const { generalPurposeBitFlag: flags, fileNameRaw: raw, extraFields } = entry;
  return decode(isUtf8(raw) ? flags | UTF8_FLAG : flags, raw, extraFields, false);
}

const tooLarge = () => refused(`a session's uploads are limited to ${MAX_BYTES} bytes, packed or unpacked`);

function atMost(limit: number) {
  return async function* (chunks: AsyncIterable<Buffer>) {
    let size = 0;
    for await (const chunk of chunks) {
      size += chunk.length;
      if (size > limit) throw tooLarge();
      yield chunk;
    }
  };
}
