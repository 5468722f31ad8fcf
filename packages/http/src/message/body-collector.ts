import { Readable } from 'node:stream';
import type { Content } from './http-message.js';
import { countStreamed } from './streamed-bytes.js';

/** An incoming body up to this size is handed over as bytes, which cost far less than a stream. */
export const SMALL_BODY_BYTES = 64 * 1024;

export interface BodySource {
  /** Called once: with bytes when a small body is complete, or with a stream as soon as it proves large. */
  onContent(content: Content): void;
  resume(): void;
  /** The stream's reader wants no more. */
  abandon(): void;
}

/** Turns the chunks of an incoming body into content. */
export class BodyCollector {
  readonly #source: BodySource;
  #chunks: Buffer[] = [];
  #size = 0;
  #stream: Readable | undefined;
  #complete = false;

  constructor(source: BodySource) {
    this.#source = source;
  }

  /** Returns false if the source should pause until it is resumed. */
  add(chunk: Buffer): boolean {
    if (this.#stream) {
      countStreamed(chunk);
      return this.#stream.destroyed || this.#stream.push(chunk);
    }
    this.#chunks.push(chunk);
    this.#size += chunk.length;
    if (this.#size > SMALL_BODY_BYTES) this.stream();
    return true;
  }

  /** Hands over a stream now, without waiting to see how large the body is. */
  stream(): void {
    const stream = new Readable({
      highWaterMark: SMALL_BODY_BYTES,
      read: () => this.#source.resume(),
      destroy: (error, done) => {
        if (!this.#complete) this.#source.abandon();
        done(error);
      },
    });
    // A reader still gets the error. Without one, it must not end the process.
    stream.on('error', () => {});
    for (const chunk of this.#chunks.splice(0)) stream.push(chunk);
    this.#stream = stream;
    this.#source.onContent(stream);
  }

  end(): void {
    this.#complete = true;
    const [first] = this.#chunks;
    if (this.#stream) this.#stream.push(null);
    else this.#source.onContent(first?.length === this.#size ? first : Buffer.concat(this.#chunks));
  }

  fail(error: Error): void {
    if (!this.#complete) this.#stream?.destroy(error);
  }
}
