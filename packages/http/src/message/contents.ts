import type { HttpMessage } from './http-message.js';

const DEFAULT_MAX_BYTES = 16 * 1024 * 1024;

export class ContentTooLargeError extends Error {
  override readonly name = 'ContentTooLargeError';
  readonly limit: number;

  constructor(limit: number) {
    super(`The content is larger than the limit of ${limit} bytes`);
    this.limit = limit;
  }
}

/** A stream is read once: the message keeps the bytes, so that a filter and a handler can both read. */
async function toBytes(message: HttpMessage, maxBytes = DEFAULT_MAX_BYTES): Promise<Uint8Array> {
  const { content } = message;
  if (content instanceof Uint8Array) {
    if (content.length > maxBytes) throw new ContentTooLargeError(maxBytes);
    return content;
  }

  const chunks: Uint8Array[] = [];
  let size = 0;
  try {
    if (Number(message.getHeader('content-length')) > maxBytes) throw new ContentTooLargeError(maxBytes);
    for await (const chunk of content) {
      const bytes: Uint8Array = typeof chunk === 'string' ? Buffer.from(chunk) : chunk;
      size += bytes.length;
      if (size > maxBytes) throw new ContentTooLargeError(maxBytes);
      chunks.push(bytes);
    }
  } finally {
    content.destroy();
  }
  const bytes = Buffer.concat(chunks, size);
  message.setContent(bytes);
  return bytes;
}

const decoder = new TextDecoder();

async function string(message: HttpMessage, maxBytes?: number): Promise<string> {
  return decoder.decode(await toBytes(message, maxBytes));
}

/** Makes content, and reads it. Reading throws `ContentTooLargeError` past `maxBytes`, by default 16 MiB. */
export const Contents = {
  bytes: (bytes: Uint8Array | readonly number[]): Uint8Array =>
    bytes instanceof Uint8Array ? bytes : Buffer.from(bytes),
  utf8String: (text: string): Uint8Array => Buffer.from(text),
  asJson: (value: unknown): Uint8Array => Buffer.from(JSON.stringify(value) ?? 'null'),
  toBytes,
  string,
  /** Throws `SyntaxError` if the content is not JSON. */
  fromJson: async (message: HttpMessage, maxBytes?: number): Promise<unknown> =>
    JSON.parse(await string(message, maxBytes)),
} as const;
