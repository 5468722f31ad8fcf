import { closeSync, fstatSync, openSync, readSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const FILE = '.wdgrid-driver.log';
const MAX_BYTES = 2 ** 20;
const READ_BYTES = 64 * 1024;
const TRIM_EVERY_MS = 250;

/** What a driver prints. It goes to a file in its session's folder, because a pipe would kill it once its reader had died. */
export class DriverOutput {
  readonly #path: string;
  readonly #timer: NodeJS.Timeout;
  #final: string | undefined;

  /** Cuts the file down to its end, if it has grown too large. */
  static trim(dir: string): void {
    const path = join(dir, FILE);
    try {
      if (statSync(path).size > MAX_BYTES) writeFileSync(path, tailOf(path));
    } catch {
      // The session is gone.
    }
  }

  constructor(dir: string) {
    this.#path = join(dir, FILE);
    this.#timer = setInterval(() => DriverOutput.trim(dir), TRIM_EVERY_MS).unref();
  }

  /** The last of it. */
  get text(): string {
    return this.#final ?? tailOf(this.#path).toString();
  }

  /** Empties the file, and lends it to a function that starts a process. */
  lend<T>(start: (file: number) => T): T {
    writeFileSync(this.#path, '', { mode: 0o600 });
    const file = openSync(this.#path, 'a');
    try {
      return start(file);
    } finally {
      closeSync(file);
    }
  }

  /** Its text stays as it is now, also when the folder has gone. */
  close(): void {
    clearInterval(this.#timer);
    this.#final = this.text;
  }
}

function tailOf(path: string): Buffer {
  let file: number | undefined;
  try {
    file = openSync(path, 'r');
    const { size } = fstatSync(file);
    const bytes = Buffer.alloc(Math.min(size, READ_BYTES));
    return bytes.subarray(0, readSync(file, bytes, 0, bytes.length, size - bytes.length));
  } catch {
    return Buffer.alloc(0);
  } finally {
    if (file !== undefined) closeSync(file);
  }
}
