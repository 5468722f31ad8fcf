import { Readable } from 'node:stream';
import { HttpResponse, JSON_TYPE } from '@wdgrid/http';
import { WebDriverError } from '@wdgrid/webdriver';
import { encodeBase64 } from './base64-field.js';

export interface DownloadedFile {
  readonly name: string;
  readonly creationTime: number;
  readonly lastModifiedTime: number;
  readonly size: number;
}

/** A session's downloads, wherever they are, in the forms that Selenium's clients ask for. */
export abstract class DownloadFolder {
  /** The files that are complete. */
  abstract list(): Promise<DownloadedFile[]>;
  abstract clear(): Promise<void>;
  protected abstract read(name: string): Promise<Readable>;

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

  async asBytes({ name, size, lastModifiedTime }: DownloadedFile): Promise<HttpResponse> {
    const headers = {
      'Content-Type': 'application/octet-stream',
      'Content-Length': String(size),
      'Last-Modified': new Date(lastModifiedTime).toUTCString(),
      'X-Content-Type-Options': 'nosniff',
    };
    return new HttpResponse(200, { headers, content: await this.read(name) });
  }

  async asZipInJson(file: DownloadedFile): Promise<HttpResponse> {
    const { default: yazl } = await import('yazl');
    const source = await this.read(file.name);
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
}
