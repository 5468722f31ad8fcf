import type { Writable } from 'node:stream';

/** Where a gateway posts a `StartSession`, over the link. */
export const START_SESSION_PATH = '/se/grid/node/lease';

/** Carries the registration secret, over HTTP and gRPC. */
export const SECRET_HEADER = 'x-registration-secret';

/** The version of the link that this release speaks, and the metadata in which an agent gives its own. */
export const LINK_PROTOCOL = 1;
export const PROTOCOL_HEADER = 'wdgrid-protocol';

/** The metadata in which `WatchEvents` says where it, or the log, starts. */
export const START_OFFSET_HEADER = 'wdgrid-start-offset';

/** The attribute of a response that holds `Reply.driver_ms`. */
export const DRIVER_MS_ATTRIBUTE = 'driver.duration';

/** Starts the lease, and so the request id, of a session that no gateway ordered. */
export const OWN_LEASE_PREFIX = 'own-';

/** Both ends use these. grpc-js sends no pings by default, and would never notice a silent link. */
export const LINK_CHANNEL_OPTIONS = {
  'grpc.keepalive_time_ms': 5_000,
  'grpc.keepalive_timeout_ms': 5_000,
  // A batch's size is an estimate, which counts no ending's detail. grpc-js would break the link at 4 MiB.
  'grpc.max_receive_message_length': 32 * 1024 * 1024,
  'grpc-node.flow_control_window': 1024 * 1024,
} as const;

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

const CHUNK_BYTES = 256 * 1024;

/** Cuts a body into pieces that fit a message and let other streams on the connection take turns. */
export async function* chunksOf(body: Uint8Array | AsyncIterable<Uint8Array>): AsyncGenerator<Buffer> {
  for await (const part of body instanceof Uint8Array ? [body] : body) {
    for (let start = 0; start < part.length; start += CHUNK_BYTES) {
      yield asBuffer(part.subarray(start, start + CHUNK_BYTES));
    }
  }
}

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}
