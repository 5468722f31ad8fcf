import type { Readable } from 'node:stream';

export type Content = Uint8Array | Readable;

/** Names and values, alternating, or a record of them. */
export type HeaderInit = readonly string[] | Readonly<Record<string, string | readonly string[]>>;

export interface MessageInit {
  readonly headers?: HeaderInit;
  readonly content?: Content;
}

const NO_CONTENT = Buffer.alloc(0);

/** What requests and responses share. Header names are case-insensitive, and setters return the message. */
export abstract class HttpMessage {
  #headers: string[];
  #content: Content;
  #attributes: Map<string, unknown> | undefined;

  constructor({ headers = [], content = NO_CONTENT }: MessageInit) {
    this.#headers = flatten(headers);
    this.#content = content;
  }

  /** Names and values, alternating, in the order and case in which they were given. */
  get rawHeaders(): readonly string[] {
    return this.#headers;
  }

  /** The first value. */
  getHeader(name: string): string | undefined {
    const index = this.#indexOf(name.toLowerCase(), 0);
    return index < 0 ? undefined : this.#headers[index + 1];
  }

  getHeaders(name: string): string[] {
    const wanted = name.toLowerCase();
    return this.#headers.filter((_, index) => index % 2 === 1 && isNamed(this.#headers[index - 1], wanted));
  }

  setHeader(name: string, value: string): this {
    return this.removeHeader(name).addHeader(name, value);
  }

  addHeader(name: string, value: string): this {
    this.#headers.push(name, value);
    return this;
  }

  removeHeader(name: string): this {
    const wanted = name.toLowerCase();
    for (let index = this.#indexOf(wanted, 0); index >= 0; index = this.#indexOf(wanted, index)) {
      this.#headers.splice(index, 2);
    }
    return this;
  }

  get content(): Content {
    return this.#content;
  }

  /** Drops Content-Length, which described the old content. Bytes get theirs when they are sent. */
  setContent(content: Content): this {
    this.#content = content;
    return this.removeHeader('content-length');
  }

  getAttribute(key: string): unknown {
    return this.#attributes?.get(key);
  }

  setAttribute(key: string, value: unknown): this {
    this.#attributes ??= new Map();
    this.#attributes.set(key, value);
    return this;
  }

  protected copyAttributesTo<Message extends HttpMessage>(other: Message): Message {
    if (this.#attributes) other.#attributes = new Map(this.#attributes);
    return other;
  }

  #indexOf(wanted: string, from: number): number {
    for (let index = from; index < this.#headers.length; index += 2) {
      if (isNamed(this.#headers[index], wanted)) return index;
    }
    return -1;
  }
}

function isNamed(name: string | undefined, lowerCase: string): boolean {
  return name?.length === lowerCase.length && name.toLowerCase() === lowerCase;
}

function flatten(headers: HeaderInit): string[] {
  if (Array.isArray(headers)) return headers.slice();
  return Object.entries(headers).flatMap(([name, values]) =>
    [values].flat().flatMap((value) => [name, value]),
  );
}
