import type { Cancel, Clock, Ending } from '@wdgrid/proto';
import type { Capabilities } from '@wdgrid/webdriver';
import type { ActiveSession } from '../sessions/session-factory.js';
import { type LeaseStore, type Saved, savedPart } from '../take-over/saved.js';
import type { SavedTimers, SessionTimers } from './session-timers.js';

/** As much of a session's progress is lost if its process is killed. */
const SAVE_EVERY_MS = 1_000;

export interface SavedLease {
  readonly slot: number;
  /** The slot's. */
  readonly stereotype: Capabilities;
  readonly since: number;
  /** Of a session that no gateway ordered. */
  readonly asked: Capabilities | undefined;
  readonly team: string | undefined;
  readonly takeOvers: number;
}

export const LEASE = savedPart<SavedLease>('lease');
/** `savedAt` is by `Clock.elapsed`. */
export const TIMERS = savedPart<SavedTimers & { readonly savedAt: number }>('timers');
export const ENDING = savedPart<Ending>('ending');

interface SaverOptions {
  readonly store?: LeaseStore | undefined;
  readonly lease: string;
  readonly clock: Clock;
  saveNode(): Saved;
}

/** Keeps what is saved of one running session current. */
export class LeaseSaver {
  readonly #store: LeaseStore;
  readonly #lease: string;
  readonly #clock: Clock;
  readonly #read: () => Saved;
  #cancel: Cancel = () => {};
  #isStopped = false;

  /** Saves the session, unless it is of a kind that cannot be taken over. */
  static start(
    { store, lease, clock, saveNode }: SaverOptions,
    saved: SavedLease,
    session: ActiveSession,
    timers: SessionTimers,
  ): LeaseSaver | undefined {
    if (!store || !session.save?.()) return undefined;
    const read = () => ({
      ...session.save?.(),
      ...saveNode(),
      ...LEASE.of(saved),
      ...TIMERS.of({ ...timers.save(), savedAt: clock.elapsed() }),
    });
    return new LeaseSaver(store, lease, clock, read);
  }

  private constructor(store: LeaseStore, lease: string, clock: Clock, read: () => Saved) {
    this.#store = store;
    this.#lease = lease;
    this.#clock = clock;
    this.#read = read;
    this.#tick();
    store.flush();
  }

  saveNow(): void {
    if (this.#isStopped) return;
    this.#store.save(this.#lease, this.#read());
    this.#store.flush();
  }

  /** With an ending, the next process only removes what remains. */
  stop(ending?: Ending): void {
    if (ending && !this.#isStopped) this.#store.save(this.#lease, ENDING.of(ending));
    this.#isStopped = true;
    this.#cancel();
  }

  #tick(): void {
    this.#store.save(this.#lease, this.#read());
    this.#cancel = this.#clock.after(SAVE_EVERY_MS, () => this.#tick());
  }
}
