import { createRequire } from 'node:module';
import { unescape as percentDecode } from 'node:querystring';
import type { Pool } from 'undici';
import type { HttpHandler } from '../filter.js';
import type { HttpRequest } from '../message/http-request.js';
import type { HttpResponse } from '../message/http-response.js';
import { isWebSocketUpgrade } from '../message/upgrade.js';
import type { ClientConfig } from './client-config.js';
import { ReplyReader } from './reply-reader.js';

/** Only when it is needed, and without `fetch` and the rest, which would be a fifth of a grid's launch time. */
const loadPool = (): typeof Pool => createRequire(import.meta.url)('undici/lib/dispatcher/pool.js');

/** Sends requests to one server over pooled connections. It repeats nothing unless a filter does. */
export class HttpClient {
  readonly #pool: Pool;
  readonly #basePath: string;
  readonly #authorization: string | undefined;
  readonly #handler: HttpHandler;

  constructor({ settings }: ClientConfig) {
    if (settings.baseUrl === undefined)
      throw new TypeError('The client needs a configuration with a baseUrl');
    const { origin, pathname, username, password } = new URL(settings.baseUrl);
    const credentials = Buffer.from(percentDecode(`${username}:${password}`)).toString('base64');
    this.#authorization = username || password ? `Basic ${credentials}` : undefined;
    this.#basePath = pathname.replace(/\/+$/, '');
    this.#pool = new (loadPool())(origin, {
      connect: { timeout: settings.connectionTimeoutMs, ca: settings.ca },
      headersTimeout: settings.readTimeoutMs,
      bodyTimeout: settings.readTimeoutMs,
    });
    this.#handler = settings.filters.reduceRight<HttpHandler>(
      (next, filter) => filter(next),
      (request) => this.#send(request),
    );
  }

  /** Resolves with any reply, whatever its status. Read or destroy content that is a stream. */
  async execute(request: HttpRequest): Promise<HttpResponse> {
    return this.#handler(request);
  }

  /** Fails the requests that are still open. */
  close(): Promise<void> {
    return this.#pool.destroy();
  }

  #send(request: HttpRequest): Promise<HttpResponse> {
    const { method, uri, content, signal } = request;
    signal.throwIfAborted();
    if (content instanceof Uint8Array) request.removeHeader('content-length');
    const isUpgrade = method === 'GET' && isWebSocketUpgrade(request);
    // undici writes these two itself.
    if (isUpgrade) request.removeHeader('connection').removeHeader('upgrade');
    const headers = [...request.rawHeaders];
    if (this.#authorization && request.getHeader('authorization') === undefined) {
      headers.push('Authorization', this.#authorization);
    }
    return new Promise((resolve, reject) => {
      const path = this.#basePath + uri;
      const options = isUpgrade
        ? { method, path, headers, upgrade: 'websocket', idempotent: false }
        : { method, path, headers, body: content, idempotent: false };
      this.#pool.dispatch(options, new ReplyReader(request, resolve, reject));
    });
  }
}
