import { type EvidenceBatch, MAX_ARTIFACT_BYTES, type PageEvent } from '@wdgrid/proto';
import { gapOf } from '../take-over/gap.js';
import { type Resumption, type Saved, savedPart } from '../take-over/saved.js';

/** As much is lost if the agent is killed. */
const SEND_AFTER_MS = 1_000;
const CHUNK_BYTES = 2 ** 20;
/** After its first few megabytes, a page that never stands still gets fewer frames. */
const [BYTES_PER_SECOND, BURST_BYTES] = [150 * 1024, 8 * 2 ** 20];
const MAX_BYTES = 512 * 2 ** 20;
/** A story reads the last 50,000 events of a session's pages, and these are among them. */
const MAX_CHUNKS = 10_000;

const VIDEO = savedPart<{ readonly chunks: number; readonly bytes: number; readonly hasEnded: boolean }>(
  'video',
);

export interface VideoRecorderOptions {
  readonly resumption?: Resumption | undefined;
  readonly sessionId: string;
  readonly failuresOnly: boolean;
  /** Resolves when a gateway has it, or it is dropped. */
  post(batch: Omit<EvidenceBatch, 'now'>): Promise<void>;
}

/** Sends a session's frames to a gateway as they come, so that no crash loses its video. */
export class VideoRecorder {
  readonly #options: VideoRecorderOptions;
  readonly #undelivered = new Set<Promise<void>>();
  #frames: { readonly time: number; readonly jpeg: Buffer }[] = [];
  #timer: NodeJS.Timeout | undefined;
  #chunks = 0;
  #bytes = 0;
  /** When all that was sent will have been paid for. */
  #paidAt = 0;
  #hasEnded = false;

  constructor(options: VideoRecorderOptions) {
    this.#options = options;
    const { resumption } = options;
    const saved = resumption && VIDEO.in(resumption.saved);
    if (!saved) return;
    ({ chunks: this.#chunks, bytes: this.#bytes, hasEnded: this.#hasEnded } = saved);
    if (!saved.hasEnded) this.#post({ time: Date.now(), ...gapOf(resumption, 'the video stands still') }, []);
  }

  save(): Saved {
    return VIDEO.of({ chunks: this.#chunks, bytes: this.#bytes, hasEnded: this.#hasEnded });
  }

  get hasFrames(): boolean {
    return this.#bytes > 0;
  }

  get hasEnded(): boolean {
    return this.#hasEnded;
  }

  /** How long the next frame has to wait to stay within the rate. */
  get delayMs(): number {
    return this.#paidAt - Date.now() - (1_000 * BURST_BYTES) / BYTES_PER_SECOND;
  }

  add(jpeg: Buffer): void {
    if (this.#hasEnded || jpeg.length > MAX_ARTIFACT_BYTES - CHUNK_BYTES) return;
    if (this.#bytes + jpeg.length > MAX_BYTES || this.#chunks >= MAX_CHUNKS) {
      this.end(
        `a session keeps ${MAX_BYTES / 2 ** 20} MiB of frames, and ${MAX_CHUNKS} seconds in which something moved`,
      );
      return;
    }
    const time = Date.now();
    this.#bytes += jpeg.length;
    this.#paidAt = Math.max(this.#paidAt, time) + (1_000 * jpeg.length) / BYTES_PER_SECOND;
    this.#frames.push({ time, jpeg });
    if (this.#frames.reduce((sum, frame) => sum + frame.jpeg.length, 0) >= CHUNK_BYTES) this.#flush();
    else this.#timer ??= setTimeout(() => this.#flush(), SEND_AFTER_MS).unref();
  }

  /** With a reason, the video ends before its session does, which is marked. */
  end(reason?: string): void {
    if (this.#hasEnded) return;
    this.#hasEnded = true;
    this.#flush();
    if (reason)
      this.#post(
        { time: Date.now(), gap: { dropped: 0, reason: `the video ends here, because ${reason}` } },
        [],
      );
  }

  delivered(): Promise<unknown> {
    return Promise.all(this.#undelivered);
  }

  #flush(): void {
    clearTimeout(this.#timer);
    const [frames, time] = [this.#frames, this.#frames[0]?.time];
    [this.#frames, this.#timer] = [[], undefined];
    if (time === undefined) return;
    // A killed process may have sent more than it had saved, so each numbers its chunks in a range of its own.
    const number = ++this.#chunks + (this.#options.resumption?.count ?? 0) * 10 * MAX_CHUNKS;
    const [name, content] = [`video-${number}.mjpeg`, Buffer.concat(frames.map(({ jpeg }) => jpeg))];
    const chunk = {
      file: { name, bytes: content.length },
      frames: frames.map((frame) => ({ ms: Math.max(0, frame.time - time), bytes: frame.jpeg.length })),
      failuresOnly: this.#options.failuresOnly,
    };
    this.#post({ time, frames: chunk }, [{ name, content }]);
  }

  #post(event: Partial<PageEvent>, artifacts: EvidenceBatch['artifacts']): void {
    const { sessionId, post } = this.#options;
    const delivery = post({
      sessionId,
      events: [{ sequence: 0, window: '', ...event } as PageEvent],
      artifacts,
    });
    this.#undelivered.add(delivery);
    void delivery.then(() => this.#undelivered.delete(delivery));
  }
}
