import { type FileHandle, open } from 'node:fs/promises';
import type { Logger } from 'pino';
import type { LogRecord } from '../event-log.js';
import { offsetFile, syncFolder } from './files.js';
import { encodeLine } from './record-line.js';
import { findEnd, listSegments, SEGMENT_SUFFIX } from './segment-reader.js';

export interface SegmentWriterOptions {
  readonly dir: string;
  /** A segment is closed once it has this size. */
  readonly segmentBytes: number;
  readonly logger: Logger;
}

/** Appends to the newest segment of a folder, one write at a time. */
export class SegmentWriter {
  readonly #options: SegmentWriterOptions;
  #file: FileHandle;
  #size: number;
  #endOffset: number;
  /** A failed write may have left part of itself behind. */
  #isDirty = false;

  /** Checks the newest segment, and drops a record that a crash left half written. */
  static async open(options: SegmentWriterOptions): Promise<SegmentWriter> {
    const newest = (await listSegments(options.dir)).at(-1);
    if (!newest) return new SegmentWriter(options, await createSegment(options.dir, 0), 0, 0);

    const { offset, byte, tornBytes } = await findEnd(newest);
    const file = await open(newest.path, 'r+');
    if (tornBytes > 0) {
      await file.truncate(byte);
      options.logger.warn(
        `Dropped ${tornBytes} bytes of an unfinished record from the end of ${newest.path}`,
      );
    }
    // The last writer may have died before its sync, and these records are about to be acted on.
    await file.datasync();
    return new SegmentWriter(options, file, byte, offset);
  }

  private constructor(options: SegmentWriterOptions, file: FileHandle, size: number, endOffset: number) {
    this.#options = options;
    this.#file = file;
    this.#size = size;
    this.#endOffset = endOffset;
  }

  get endOffset(): number {
    return this.#endOffset;
  }

  /** Resolves after the sync. */
  async write(payloads: readonly string[]): Promise<LogRecord[]> {
    if (this.#isDirty) await this.#file.truncate(this.#size);
    if (this.#size >= this.#options.segmentBytes) await this.#roll();

    const records = payloads.map((payload, index) => ({ offset: this.#endOffset + index, payload }));
    const bytes = Buffer.from(records.map((record) => encodeLine('event', record)).join(''));
    this.#isDirty = true;
    for (let done = 0; done < bytes.length; ) {
      done += (await this.#file.write(bytes, done, bytes.length - done, this.#size + done)).bytesWritten;
    }
    await this.#file.datasync();
    this.#isDirty = false;
    this.#size += bytes.length;
    this.#endOffset += records.length;
    return records;
  }

  close(): Promise<void> {
    return this.#file.close();
  }

  async #roll(): Promise<void> {
    const full = this.#file;
    this.#file = await createSegment(this.#options.dir, this.#endOffset);
    this.#size = 0;
    await full.close();
  }
}

async function createSegment(dir: string, offset: number): Promise<FileHandle> {
  const file = await open(offsetFile(dir, offset, SEGMENT_SUFFIX).path, 'w');
  try {
    await syncFolder(dir);
    return file;
  } catch (error) {
    await file.close();
    throw error;
  }
}
