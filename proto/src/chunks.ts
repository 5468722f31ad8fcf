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
