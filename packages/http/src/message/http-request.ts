import { HttpMessage, type MessageInit } from './http-message.js';

export interface RequestInit extends MessageInit {
  readonly signal?: AbortSignal;
}

export class HttpRequest extends HttpMessage {
  readonly method: string;
  /** Path and query, still percent-encoded. */
  readonly uri: string;
  /** Still percent-encoded. */
  readonly path: string;
  #signal: AbortSignal | undefined;
  #query: URLSearchParams | undefined;

  constructor(method: string, uri: string, init: RequestInit = {}) {
    super(init);
    const queryStart = uri.indexOf('?');
    this.method = method.toUpperCase();
    this.uri = uri;
    this.path = queryStart < 0 ? uri : uri.slice(0, queryStart);
    this.#signal = init.signal;
  }

  get query(): URLSearchParams {
    this.#query ??= new URLSearchParams(this.uri.slice(this.path.length));
    return this.#query;
  }

  /** Fires when the client leaves. It may outlive the request, so remove the listeners that you add. */
  get signal(): AbortSignal {
    this.#signal ??= new AbortController().signal;
    return this.#signal;
  }

  /** A request that shares this one's content and signal, and starts with its headers and attributes. */
  copy(changes: RequestInit & { readonly method?: string; readonly uri?: string } = {}): HttpRequest {
    const { method = this.method, uri = this.uri, headers = this.rawHeaders } = changes;
    const { content = this.content, signal = this.#signal } = changes;
    return this.copyAttributesTo(new HttpRequest(method, uri, { headers, content, signal }));
  }
}
