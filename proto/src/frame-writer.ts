import type { Writable } from 'node:stream';

/** Keeps a batch well under gRPC's limit of 4 MiB a message. */
const BATCH_BYTES = 512 * 1024;
const FRAME_OVERHEAD_BYTES = 1024;
/** Batches that the peer has not taken yet. Past this, the link counts as broken. */
const MAX_BACKLOG = 4096;

/** Sends the frames of one event-loop turn as one message, which costs far less than a message each. */
export class FrameWriter<Frame> {
  readonly #stream: Writable;
  readonly #onStalled: () => void;
  #frames: Frame[] = [];
  #bytes = 0;

  constructor(stream: Writable, onStalled: () => void) {
    this.#stream = stream;
    this.#onStalled = onStalled;
  }

  write(frame: Frame, payloadBytes = 0): void {
    if (this.#frames.push(frame) === 1) setImmediate(() => this.flush());
    this.#bytes += payloadBytes + FRAME_OVERHEAD_BYTES;
    if (this.#bytes >= BATCH_BYTES) this.flush();
  }

  flush(): void {
    const frames = this.#frames;
    this.#frames = [];
    this.#bytes = 0;
    if (frames.length === 0 || !this.#stream.writable) return;
    if (this.#stream.writableLength > MAX_BACKLOG) this.#onStalled();
    else this.#stream.write({ frames });
  }
}

/** What a request or reply adds to a batch. */
export function exchangeBytes(message: {
  uri?: string;
  headers: readonly string[];
  body: Uint8Array;
}): number {
  return message.headers.reduce(
    (sum, text) => sum + text.length,
    message.body.length + (message.uri?.length ?? 0),
  );
}
