import {
  type HttpHandler,
  type HttpResponse,
  type HttpServer,
  type ServeOptions,
  serve,
  textResponse,
} from '@wdgrid/http';
import type { Logger } from 'pino';
import { isPortInUse, listenError } from './listen-errors.js';

/** How long replies that are still being sent may take once the port has closed. */
const SEND_GRACE_MS = 5_000;

/** For load balancers, and open to all. Unlike `/readyz` it ignores the log, without which running sessions go on. */
const SERVING_PATH = '/wdgrid/serving';

/**
 * An HTTP port that is bound before its routes exist, so that a port in use is the first thing reported
 * and early requests wait instead of being refused.
 */
export class HttpPort {
  #server: HttpServer | undefined;
  #routes: HttpHandler | undefined;
  #onOpen: (routes: HttpHandler) => void = () => {};
  readonly #opened = new Promise<HttpHandler>((resolve) => {
    this.#onOpen = resolve;
  });
  #batch: { count: number; onEmpty?: () => void } = { count: 0 };

  #isClosing = false;

  get isClosing(): boolean {
    return this.#isClosing;
  }

  /** From now on each reply ends its connection, so that no client is reusing one when the port closes. */
  announceClosing(): void {
    this.#isClosing = true;
  }

  /** Takes the first of `tries` ports that is free, and returns its URL. */
  async listen(options: {
    host: string;
    port: number;
    tries?: number;
    tls: ServeOptions['tls'];
    receiveTimeoutMs: number;
    logger: Logger;
  }): Promise<string> {
    const { host, port, tls, receiveTimeoutMs, tries = 1, logger } = options;
    const onError = (error: unknown) => logger.error({ err: error }, 'A request failed');
    try {
      this.#server = await serve(this.#handle, { host, port, tls, receiveTimeoutMs, onError });
      return this.#server.url;
    } catch (error) {
      if (tries > 1 && isPortInUse(error))
        return this.listen({ ...options, port: port + 1, tries: tries - 1 });
      throw listenError(error, host, port, '--port');
    }
  }

  open(routes: HttpHandler): void {
    this.#routes = routes;
    this.#onOpen(routes);
  }

  /** Resolves when the requests that are being handled now have their replies. Later ones do not count. */
  async answered(): Promise<void> {
    const batch = this.#batch;
    this.#batch = { count: 0 };
    if (batch.count === 0) return;
    await new Promise<void>((resolve) => {
      batch.onEmpty = resolve;
    });
  }

  /** Stops listening, and resolves when the requests in hand have their replies. `close` is still to be called. */
  closeToNewRequests(limitMs: number): Promise<void> {
    this.announceClosing();
    void this.#server?.close({ graceMs: limitMs + SEND_GRACE_MS });
    return this.answered();
  }

  async close(): Promise<void> {
    await this.#server?.close({ graceMs: this.#routes ? SEND_GRACE_MS : 0 });
    this.#server = undefined;
  }

  /** Runs work that `answered` waits for. */
  async inFlight<T>(work: () => Promise<T>): Promise<T> {
    const batch = this.#batch;
    batch.count++;
    try {
      return await work();
    } finally {
      if (--batch.count === 0) batch.onEmpty?.();
    }
  }

  #serving(): HttpResponse {
    return this.#isClosing ? textResponse('Stopping', 503) : textResponse('Serving');
  }

  readonly #handle: HttpHandler = (request) =>
    this.inFlight(async () => {
      const routes = this.#routes ?? (await this.#opened);
      const response = request.path === SERVING_PATH ? this.#serving() : await routes(request);
      return this.#isClosing && response.status !== 101
        ? response.setHeader('Connection', 'close')
        : response;
    });
}
