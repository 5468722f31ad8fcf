import {
  type Content,
  type HttpRequest,
  HttpResponse,
  onAbort,
  SMALL_BODY_BYTES,
  SWITCHING_PROTOCOLS,
} from '@wdgrid/http';
import {
  asBuffer,
  DRIVER_MS_ATTRIBUTE,
  exchangeBytes,
  type FrameWriter,
  type GatewayFrame,
  type Reply,
} from '@wdgrid/proto';
import { WebDriverError } from '@wdgrid/webdriver';

const MAX_OPEN_EXCHANGES = 10_000;
const NO_BYTES = Buffer.alloc(0);

interface Exchange {
  settle(result: HttpResponse | Error): void;
}

/** The gateway's end of the HTTP exchanges on one link. Nothing is ever sent twice. */
export class ExchangeClient {
  readonly #writer: FrameWriter<GatewayFrame>;
  readonly #open = new Map<number, Exchange>();
  /** Large bodies, until the agent fetches them. A WebSocket's may be fetched after its reply has come. */
  readonly #bodies = new Map<number, Content>();
  #lastId = 0;
  #closed = false;

  constructor(writer: FrameWriter<GatewayFrame>) {
    this.#writer = writer;
  }

  async execute({ method, uri, rawHeaders, content, signal }: HttpRequest): Promise<HttpResponse> {
    signal.throwIfAborted();
    if (this.#closed) throw unsent('The link to the node is down');
    if (this.#open.size >= MAX_OPEN_EXCHANGES)
      throw unsent(`The node has ${MAX_OPEN_EXCHANGES} commands in flight`);

    const exchange = ++this.#lastId;
    const inline =
      content instanceof Uint8Array && content.length <= SMALL_BODY_BYTES ? asBuffer(content) : undefined;
    const value = {
      exchange,
      method,
      uri,
      headers: [...rawHeaders],
      body: inline ?? NO_BYTES,
      bodyFollows: !inline,
    };

    return new Promise((resolve, reject) => {
      const stopListening = onAbort(signal, () => {
        this.#writer.write({ body: { $case: 'cancel', value: { exchange } } });
        settle(signal.reason);
      });
      const settle = (result: HttpResponse | Error) => {
        this.#open.delete(exchange);
        stopListening();
        if (result instanceof HttpResponse && result.status === SWITCHING_PROTOCOLS) {
          signal.addEventListener('abort', () => this.#bodies.delete(exchange));
        } else this.#bodies.delete(exchange);
        if (result instanceof HttpResponse) resolve(result);
        else reject(result);
      };
      this.#open.set(exchange, { settle });
      if (!inline) this.#bodies.set(exchange, content);
      this.#writer.write({ body: { $case: 'request', value } }, exchangeBytes(value));
    });
  }

  /** Hands over a request's large body, once. */
  takeBody(id: number): Content | undefined {
    const body = this.#bodies.get(id);
    this.#bodies.delete(id);
    return body;
  }

  /** Returns false if nobody waits for this reply. */
  deliver({ exchange: id, status, headers, body, driverMs }: Reply, content: Content = body): boolean {
    const exchange = this.#open.get(id);
    const isFinal =
      status === SWITCHING_PROTOCOLS ? !(content instanceof Uint8Array) : status >= 200 && status < 600;
    if (!isFinal || headers.length % 2 !== 0) {
      exchange?.settle(
        new WebDriverError('unknown error', `The node's reply, with status ${status}, is not HTTP`),
      );
      return false;
    }
    exchange?.settle(
      new HttpResponse(status, { headers, content }).setAttribute(
        DRIVER_MS_ATTRIBUTE,
        driverMs > 0 ? driverMs : undefined,
      ),
    );
    return exchange !== undefined;
  }

  close(): void {
    this.#closed = true;
    const message = 'The link to the node broke. The command may have run, and was not sent again';
    for (const exchange of this.#open.values()) exchange.settle(new WebDriverError('unknown error', message));
  }
}

function unsent(cause: string): WebDriverError {
  return new WebDriverError('unknown error', `${cause}. The command was not sent`);
}
