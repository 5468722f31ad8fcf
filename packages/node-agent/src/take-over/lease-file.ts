import { appendFileSync, closeSync, openSync, readFileSync, renameSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf } from '@wdgrid/webdriver';
import type { Logger } from 'pino';
import type { Saved } from './saved.js';
import { seal, unseal } from './seal.js';

const FILE = 'leases';
const FORMAT_VERSION = 3;
/** The file is written anew when it has grown by this much, and by its own size. */
const MIN_GROWTH_BYTES = 2 ** 20;

/** One line. Null in place of a lease's parts forgets it. */
interface Changes {
  readonly version: number;
  readonly leases: readonly (readonly [lease: string, parts: Saved | null])[];
}

/** The leases that a node folder holds. A line that cannot be read is passed over, and a later release's file gives none. */
export function readLeases(dir: string, key: Buffer): Map<string, Saved> {
  const leases = new Map<string, Saved>();
  for (const line of linesOf(join(dir, FILE))) {
    const text = unseal(key, line);
    const changes: Changes = text === undefined ? { version: 0, leases: [] } : JSON.parse(text);
    if (changes.version > FORMAT_VERSION) return new Map();
    for (const [lease, parts] of changes.leases) {
      if (parts) leases.set(lease, { ...leases.get(lease), ...parts });
      else leases.delete(lease);
    }
  }
  return leases;
}

/** While a process has sessions, it saves them every second. */
export const lastSavedAt = (dir: string) => statSync(join(dir, FILE), { throwIfNoEntry: false })?.mtimeMs;

export const removeLeases = (dir: string) => rmSync(join(dir, FILE), { force: true });

function linesOf(path: string): string[] {
  try {
    return readFileSync(path, 'latin1').split('\n');
  } catch {
    return [];
  }
}

/** A node's leases, as a file of sealed changes. It is not synced, since no browser outlives its machine. */
export class LeaseFile {
  readonly #path: string;
  readonly #key: Buffer;
  readonly #logger: Logger;
  readonly #leases: Map<string, Saved>;
  #unwritten: [lease: string, parts: Saved | null][] = [];
  #flushing: NodeJS.Immediate | undefined;
  /** Absent until the file has been written whole, and after a failure. */
  #file: number | undefined;
  #bytesLeft = 0;
  #isFailing = false;

  constructor(dir: string, key: Buffer, leases: ReadonlyMap<string, Saved>, logger: Logger) {
    this.#path = join(dir, FILE);
    this.#key = key;
    this.#leases = new Map(leases);
    this.#logger = logger;
  }

  get isEmpty(): boolean {
    return this.#leases.size === 0;
  }

  save(lease: string, saved: Saved): void {
    const known = this.#leases.get(lease) ?? {};
    const changed = Object.entries(saved).filter(
      ([name, value]) =>
        value !== known[name] && (!(name in known) || JSON.stringify(value) !== JSON.stringify(known[name])),
    );
    this.#leases.set(lease, { ...known, ...saved });
    if (changed.length > 0) this.#add(lease, Object.fromEntries(changed));
  }

  forget(lease: string): void {
    if (this.#leases.delete(lease)) this.#add(lease, null);
  }

  flush(): void {
    clearImmediate(this.#flushing);
    const changes = this.#unwritten;
    [this.#unwritten, this.#flushing] = [[], undefined];
    if (changes.length === 0) return;
    try {
      if (this.#file === undefined || this.#bytesLeft < 0) this.#rewrite();
      else this.#bytesLeft -= this.#append(this.#file, changes);
      this.#isFailing = false;
    } catch (error) {
      this.#closeFile();
      if (!this.#isFailing)
        this.#logger.warn(
          `Sessions may not outlive this process, because they cannot be saved: ${messageOf(error)}`,
        );
      this.#isFailing = true;
    }
  }

  close(): void {
    this.flush();
    this.#closeFile();
  }

  #add(lease: string, parts: Saved | null): void {
    this.#unwritten.push([lease, parts]);
    this.#flushing ??= setImmediate(() => this.flush());
  }

  #rewrite(): void {
    this.#closeFile();
    const draft = `${this.#path}.tmp`;
    this.#file = openSync(draft, 'w', 0o600);
    this.#bytesLeft = Math.max(MIN_GROWTH_BYTES, this.#append(this.#file, [...this.#leases]));
    renameSync(draft, this.#path);
  }

  #append(file: number, leases: Changes['leases']): number {
    const line = `${seal(this.#key, JSON.stringify({ version: FORMAT_VERSION, leases } satisfies Changes))}\n`;
    appendFileSync(file, line, 'latin1');
    return line.length;
  }

  #closeFile(): void {
    if (this.#file !== undefined) closeSync(this.#file);
    this.#file = undefined;
  }
}
