import { Readable, type Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type { Metadata } from '@grpc/grpc-js';
import {
  type Content,
  countStreamed,
  type HttpHandler,
  HttpRequest,
  type HttpResponse,
  isListenedTo,
  jsonResponse,
  SMALL_BODY_BYTES,
} from '@wdgrid/http';
import {
  type AgentServiceClient,
  asBuffer,
  chunksOf,
  DRIVER_MS_ATTRIBUTE,
  type ReadBodyResponse,
  type Reply,
  type Request,
  sendHeartbeats,
  type WriteReplyRequest,
} from '@wdgrid/proto';
import { messageOf, WebDriverError } from '@wdgrid/webdriver';

const NO_BYTES = Buffer.alloc(0);
const MAX_UNFIRED = 256;

export interface ExchangeServerOptions {
  readonly client: AgentServiceClient;
  readonly linkToken: string;
  readonly metadata: Metadata;
  readonly handler: HttpHandler;
  sendReply(reply: Reply): void;
}

/** The agent's end of the HTTP exchanges on one link. Large bodies get a stream of their own. */
export class ExchangeServer {
  readonly #options: ExchangeServerOptions;
  readonly #open = new Map<number, { readonly abandon: AbortController; readonly done: Promise<void> }>();

  /** A signal costs more to make than a command does to pass on, so those that have not fired are used again. */
  readonly #unfired: AbortController[] = [];

  constructor(options: ExchangeServerOptions) {
    this.#options = options;
  }

  serve(request: Request): void {
    const abandon = this.#unfired.pop() ?? new AbortController();
    const done = this.#answer(request, abandon.signal).finally(() => {
      this.#open.delete(request.exchange);
      const isClean = !abandon.signal.aborted && !isListenedTo(abandon.signal);
      if (isClean && this.#unfired.length < MAX_UNFIRED) this.#unfired.push(abandon);
    });
    this.#open.set(request.exchange, { abandon, done });
  }

  cancel(exchange: number): void {
    this.#open.get(exchange)?.abandon.abort();
  }

  cancelAll(): void {
    for (const { abandon } of this.#open.values()) abandon.abort();
  }

  async finished(): Promise<void> {
    await Promise.all(Array.from(this.#open.values(), ({ done }) => done));
  }

  async #answer(
    { exchange, method, uri, headers, body, bodyFollows }: Request,
    signal: AbortSignal,
  ): Promise<void> {
    const fetched = bodyFollows ? this.#readBody(exchange) : undefined;
    const response = await this.#handle(
      new HttpRequest(method, uri, { headers, content: fetched?.body ?? body, signal }),
    );
    const { status, content } = response;
    const driverMs = Number(response.getAttribute(DRIVER_MS_ATTRIBUTE) ?? 0);
    const head = { exchange, status, driverMs, headers: [...response.rawHeaders], body: NO_BYTES };

    if (content instanceof Uint8Array && content.length <= SMALL_BODY_BYTES) {
      this.#options.sendReply({ ...head, body: asBuffer(content) });
    } else await this.#writeReply(head, content);
    fetched?.cancel();
  }

  async #handle(request: HttpRequest): Promise<HttpResponse> {
    try {
      return await this.#options.handler(request);
    } catch (cause) {
      const error = new WebDriverError('unknown error', messageOf(cause));
      return jsonResponse(error.toBody(), error.status);
    }
  }

  #readBody(exchange: number): { body: Readable; cancel(): void } {
    const { client, linkToken } = this.#options;
    const call = client.readBody({ linkToken, exchange }, this.#options.metadata);
    // The reader of `body` gets the error. There may be none, if the command is refused unread.
    call.on('error', () => {});
    async function* chunks(messages: AsyncIterable<ReadBodyResponse>) {
      for await (const { chunk } of messages) {
        countStreamed(chunk);
        if (chunk.length > 0) yield chunk;
      }
    }
    const body = Readable.from(chunks(call), { objectMode: false }).on('error', () => {});
    return { body, cancel: () => call.cancel() };
  }

  #writeReply(head: Reply, content: Content): Promise<void> {
    const { client, linkToken } = this.#options;
    const blank: WriteReplyRequest = { linkToken: '', head: undefined, chunk: NO_BYTES, complete: false };
    async function* messages(): AsyncGenerator<WriteReplyRequest> {
      yield { ...blank, linkToken, head };
      try {
        for await (const chunk of chunksOf(content)) {
          countStreamed(chunk);
          yield { ...blank, chunk };
        }
        yield { ...blank, complete: true };
      } catch {
        // Ending without `complete` tells the gateway that the body was cut short.
      }
    }

    return new Promise((resolve) => {
      const call = client.writeReply(this.#options.metadata, () => {
        stopHeartbeats();
        if (content instanceof Readable) content.destroy();
        call.destroy();
        resolve();
      });
      const stopHeartbeats = sendHeartbeats(
        () => call.writable && !call.writableNeedDrain && call.write(blank),
      );
      pipeline(Readable.from(messages()), call as Writable).catch(() => call.cancel());
    });
  }
}
