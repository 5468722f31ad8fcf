import { OPERATOR } from '@wdgrid/engine';
import type { ArtifactStore, HistoryReader } from '@wdgrid/history';
import type { VideoFrames } from '@wdgrid/proto';
import type { Grid } from '../grid.js';

/** A failure may be reported after the session's end. */
const GRACE_MS = 60_000;
const CHECK_MS = 10_000;
const MAX_NAMES = 1_000_000;

/** Removes the frames of sessions that keep their video only on a failure, and did not fail. Those that it misses are left to retention. */
export class PassedVideos {
  readonly #grid: Grid;
  readonly #reader: HistoryReader;
  readonly #artifacts: ArtifactStore;
  readonly #namesBySession = new Map<string, string[]>();
  #names = 0;
  #timer: NodeJS.Timeout | undefined;
  #sweeping: Promise<void> = Promise.resolve();

  constructor(grid: Grid, reader: HistoryReader, artifacts: ArtifactStore) {
    this.#grid = grid;
    this.#reader = reader;
    this.#artifacts = artifacts;
  }

  note(sessionId: string, { file, failuresOnly }: VideoFrames): void {
    if (!file || !failuresOnly || this.#names >= MAX_NAMES) return;
    this.#names++;
    const name = file.name.slice(0, 100);
    if (!this.#namesBySession.get(sessionId)?.push(name)) this.#namesBySession.set(sessionId, [name]);
    this.#timer ??= setInterval(() => this.#sweepNext(GRACE_MS), CHECK_MS).unref();
  }

  close(): Promise<void> {
    clearInterval(this.#timer);
    return this.#sweepNext(0);
  }

  #sweepNext(graceMs: number): Promise<void> {
    this.#sweeping = this.#sweeping.then(() => this.#sweep(graceMs)).catch(() => {});
    return this.#sweeping;
  }

  async #sweep(graceMs: number): Promise<void> {
    for (const [session, names] of this.#namesBySession) {
      const { phase = 'ended', ending } = this.#grid.state.findSession(session) ?? {};
      if (phase !== 'ended' || Date.now() - (ending?.at ?? 0) < graceMs) continue;
      // So that one which cannot be answered does not stand in the way of the others.
      this.#namesBySession.delete(session);
      this.#names -= names.length;
      const { failed } = await this.#reader.of(OPERATOR).ask('film', { session });
      if (!failed) await this.#artifacts.remove(session, names);
    }
  }
}
