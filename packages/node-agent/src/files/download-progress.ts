import { existsSync, type FSWatcher, watch } from 'node:fs';
import { join } from 'node:path';

/** How a browser names a download while it writes it. */
interface Habits {
  /** A finished download may have such a name too. */
  readonly partial: RegExp;
  /** Whether a change to `name`, straight after one to `previous`, is the renaming that ends a download. */
  finishes(previous: string, name: string, existed: boolean): boolean;
  /** Whether an empty file may only be holding the name for one of the partial ones. */
  isHeldFor(name: string, partials: readonly string[], wasFinished: boolean): boolean;
}

const FIREFOX_PARTIAL = /(?:^|\.)[\w-]{8}(?:\..*)?\.part$/s;

const HABITS: Record<'chromium' | 'firefox', Habits> = {
  // A temporary name, then `a.txt.crdownload`, then `a.txt`.
  chromium: {
    partial: /\.crdownload$|^\.(?:com\.(?:google|microsoft)|org\.chromium)\.|^[\da-f-]{36}\.tmp$/,
    finishes: (previous, name) => previous === `${name}.crdownload`,
    isHeldFor: (name, partials) => partials.includes(`${name}.crdownload`),
  },
  // An empty `RANDOM.txt`, `RANDOM.txt.part`, then `a.RANDOM.txt.part`, which replaces an empty `a.txt`.
  firefox: {
    partial: FIREFOX_PARTIAL,
    finishes: (previous, name, existed) => existed && previous !== name && FIREFOX_PARTIAL.test(previous),
    isHeldFor: (name, partials, wasFinished) =>
      !wasFinished && (partials.length > 0 || /^[\w-]{8}(?:\.|$)/.test(name)),
  },
};

/** Knows which downloads are finished. A name does not tell, so it watches how each file came by its name. */
export class DownloadProgress {
  readonly #habits: Habits;
  /** For each file in the folder, whether its last change ended a download. */
  readonly #files = new Map<string, boolean>();
  #previous = '';
  #watcher: FSWatcher | undefined;

  constructor(family: keyof typeof HABITS) {
    this.#habits = HABITS[family];
  }

  /** The files that were seen to finish. */
  get finished(): string[] {
    return [...this.#files].flatMap(([name, isFinished]) => (isFinished ? name : []));
  }

  watch(dir: string, finished: readonly string[] = []): void {
    for (const name of finished) this.#files.set(name, true);
    try {
      this.#watcher = watch(dir, { persistent: false }, (type, name) => {
        if (type === 'rename' && name !== null) this.note(name, existsSync(join(dir, name)));
      }).on('error', () => this.close());
    } catch {
      // The system has no watch to spare. Only a download whose own name looks partial is then missed.
    }
  }

  /** A file has come, gone or been replaced. */
  note(name: string, exists: boolean): void {
    if (exists) this.#files.set(name, this.#habits.finishes(this.#previous, name, this.#files.has(name)));
    else this.#files.delete(name);
    this.#previous = name;
  }

  /** `names` are all that the folder has. */
  isFinished(name: string, size: number, names: readonly string[]): boolean {
    const isPartial = (each: string) => this.#habits.partial.test(each) && !this.#files.get(each);
    if (isPartial(name)) return false;
    return size > 0 || !this.#habits.isHeldFor(name, names.filter(isPartial), this.#files.get(name) === true);
  }

  close(): void {
    this.#watcher?.close();
  }
}
