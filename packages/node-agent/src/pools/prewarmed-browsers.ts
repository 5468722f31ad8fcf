import { systemClock, within } from '@wdgrid/proto';
import { messageOf } from '@wdgrid/webdriver';
import type { Logger } from 'pino';

/** How long a browser that has served a session waits for the next. */
const KEPT_LIMIT_MS = 5 * 60_000;
/** How long a request waits for a browser whose session has just been quit, before it launches another. */
const RELEASE_LIMIT_MS = 1_000;

/** A browser that has been launched, and that no client has used. */
export interface PrewarmedBrowser {
  readonly crashed: Promise<unknown>;
  isAlive(): Promise<boolean>;
  stop(): Promise<void>;
}

/** How to launch a browser. Equal keys give browsers that a client cannot tell apart. */
export interface LaunchSpec<Browser> {
  readonly key: string;
  /** False if two such browsers cannot run side by side, as with one profile folder. None is then kept prewarmed. */
  readonly isRepeatable: boolean;
  launch(signal: AbortSignal): Promise<Browser>;
}

interface Entry<Browser> {
  readonly key: string;
  /** It has served a session, and stays although requests of another kind come. */
  readonly isKept: boolean;
  readonly unwanted: AbortController;
  /** Nothing if its launch failed. */
  readonly browser: Promise<Browser | undefined>;
  limit?: NodeJS.Timeout;
}

/**
 * The browsers that a node keeps ready, launched as the latest session's was or kept from an earlier session. Together
 * with those in use they never exceed the node's capacity.
 */
export class PrewarmedBrowsers<Browser extends PrewarmedBrowser> {
  readonly #size: number;
  readonly #capacity: number;
  readonly #logger: Logger;
  /** Oldest first. */
  #entries: Entry<Browser>[] = [];
  readonly #leaving = new Set<Promise<unknown>>();
  /** The sessions that are leaving a kept browser, each with its key. */
  readonly #releases = new Map<Promise<void>, string>();
  #inUse = 0;
  #spec: LaunchSpec<Browser> | undefined;
  #isClosed = false;

  constructor(size: number, capacity: number, logger: Logger) {
    this.#size = size;
    this.#capacity = capacity;
    this.#logger = logger;
  }

  /** A prewarmed browser if one fits, and otherwise a new one. Call `release` once it is gone. */
  async acquire(spec: LaunchSpec<Browser>, signal: AbortSignal): Promise<Browser> {
    const release = [...this.#releases].find(([, key]) => key === spec.key)?.[0];
    if (release) await within(systemClock, RELEASE_LIMIT_MS, release);
    this.#inUse++;
    try {
      const prewarmed = await this.#takePrewarmed(spec.key, signal);
      if (!prewarmed) await this.#freeCapacity();
      const browser: Browser = prewarmed ?? (await spec.launch(signal));
      if (spec.isRepeatable) {
        this.#spec = spec;
        this.#discard(this.#entries.filter(({ key, isKept }) => key !== spec.key && !isKept));
      }
      // The client gets its answer before the next launch takes the machine's attention.
      setImmediate(() => this.#refill());
      return browser;
    } catch (error) {
      this.release();
      throw error;
    }
  }

  /** Counts the browser of a session that is taken over. Call `release` once it is gone. */
  adopt(): void {
    this.#inUse++;
  }

  /** `kept` makes a browser that its session has left running ready for the next. */
  release(kept?: LaunchSpec<Browser>): void {
    this.#inUse--;
    if (kept) this.#keep(kept);
    setImmediate(() => this.#refill());
  }

  /** Says that a browser with this key may be kept by the time that `released` resolves. */
  expectRelease(key: string, released: Promise<void>): void {
    const forget = () => void this.#releases.delete(done);
    const done = released.then(forget, forget);
    this.#releases.set(done, key);
  }

  /** Resolves when no prewarmed browser remains. */
  async close(): Promise<void> {
    this.#isClosed = true;
    this.#discard(this.#entries);
    await Promise.all(this.#leaving);
  }

  async #takePrewarmed(wanted: string, signal: AbortSignal): Promise<Browser | undefined> {
    for (;;) {
      const entry = this.#entries.find(({ key }) => key === wanted);
      if (!entry) return undefined;
      this.#remove([entry]);
      const giveUp = () => entry.unwanted.abort();
      signal.addEventListener('abort', giveUp);
      const browser = await entry.browser;
      signal.removeEventListener('abort', giveUp);
      if (await browser?.isAlive()) return browser;
      await browser?.stop();
      signal.throwIfAborted();
    }
  }

  async #freeCapacity(): Promise<void> {
    this.#discard(this.#entries.slice(0, Math.max(0, this.#entries.length + this.#inUse - this.#capacity)));
    if (this.#count() > this.#capacity) await Promise.all(this.#leaving);
  }

  #refill(): void {
    const spec = this.#spec;
    while (spec && !this.#isClosed && this.#entries.length < this.#size && this.#count() < this.#capacity)
      this.#add(spec, false);
  }

  #keep(spec: LaunchSpec<Browser>): void {
    const entry = this.#add(spec, true);
    const discard = () => this.#discard(this.#entries.filter((other) => other === entry));
    if (this.#isClosed) discard();
    else entry.limit = setTimeout(discard, KEPT_LIMIT_MS).unref();
  }

  #add(spec: LaunchSpec<Browser>, isKept: boolean): Entry<Browser> {
    const unwanted = new AbortController();
    const entry: Entry<Browser> = {
      key: spec.key,
      isKept,
      unwanted,
      browser: spec.launch(unwanted.signal).then(
        (browser) => {
          if (!isKept) this.#logger.info('A browser is prewarmed');
          void browser.crashed.then(() => this.#lose(entry, 'it died'));
          return browser;
        },
        (error: unknown) => void this.#lose(entry, messageOf(error)),
      ),
    };
    this.#entries.push(entry);
    return entry;
  }

  #remove(entries: readonly Entry<Browser>[]): void {
    this.#entries = this.#entries.filter((entry) => !entries.includes(entry));
    for (const { limit } of entries) clearTimeout(limit);
  }

  /** None is launched again until a session has started, or a broken browser would be launched for ever. */
  #lose(entry: Entry<Browser>, cause: string): void {
    if (!this.#entries.includes(entry)) return;
    this.#logger.warn({ cause }, `A ${entry.isKept ? 'kept' : 'prewarmed'} browser was lost`);
    this.#spec = undefined;
    this.#discard([entry]);
  }

  #discard(entries: readonly Entry<Browser>[]): void {
    this.#remove(entries);
    for (const { unwanted, browser } of entries) {
      unwanted.abort();
      const leaving = browser
        .then((launched) => launched?.stop())
        .then(() => {
          this.#leaving.delete(leaving);
          setImmediate(() => this.#refill());
        });
      this.#leaving.add(leaving);
    }
  }

  #count(): number {
    return this.#inUse + this.#entries.length + this.#leaving.size;
  }
}
