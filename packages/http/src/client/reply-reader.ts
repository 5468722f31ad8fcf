import type { Duplex } from 'node:stream';
import type { Dispatcher } from 'undici';
import { BodyCollector } from '../message/body-collector.js';
import type { Content } from '../message/http-message.js';
import type { HttpRequest } from '../message/http-request.js';
import { HttpResponse } from '../message/http-response.js';

/** Such a body may pause for long, so it is handed over before it proves large. */
const ENDLESS_TYPE = /^(?:text\/event-stream|application\/x-ndjson)/;

/** Builds a response from undici's lowest-level callbacks, the only ones that keep headers as they were sent. */
export class ReplyReader implements Dispatcher.DispatchHandler {
  readonly #signal: AbortSignal;
  readonly #sent: Content;
  readonly #resolve: (response: HttpResponse) => void;
  readonly #reject: (error: unknown) => void;
  #abort: ((error?: Error) => void) | undefined;
  #body: BodyCollector | undefined;

  constructor(
    { signal, content }: HttpRequest,
    resolve: (response: HttpResponse) => void,
    reject: (error: unknown) => void,
  ) {
    this.#signal = signal;
    this.#sent = content;
    this.#resolve = resolve;
    this.#reject = reject;
    signal.addEventListener('abort', this.#onAbort);
  }

  readonly #onAbort = () => {
    this.#reject(this.#signal.reason);
    this.#abort?.(this.#signal.reason);
  };

  onConnect(abort: (error?: Error) => void): void {
    this.#abort = abort;
    if (this.#signal.aborted) abort(this.#signal.reason);
  }

  onHeaders(status: number, rawHeaders: Buffer[], resume: () => void): boolean {
    if (status < 200) return true;
    const headers = rawHeaders.map((bytes) => bytes.toString('latin1'));
    this.#body = new BodyCollector({
      onContent: (content) => this.#resolve(new HttpResponse(status, { headers, content })),
      resume,
      abandon: () => this.#abort?.(),
    });
    if (headers.some((text) => ENDLESS_TYPE.test(text))) this.#body.stream();
    return true;
  }

  /** From here the request's content goes to the server, and the socket is the content of the response. */
  onUpgrade(status: number, rawHeaders: Buffer[] | string[] | null, socket: Duplex): void {
    this.#signal.removeEventListener('abort', this.#onAbort);
    const sent = this.#sent;
    socket.on('error', () => {});
    if (sent instanceof Uint8Array) socket.write(sent);
    else if (sent.destroyed && !sent.readableEnded) socket.destroy();
    else sent.once('close', () => sent.readableEnded || socket.destroy()).pipe(socket);
    const headers = (rawHeaders ?? []).map((bytes) =>
      typeof bytes === 'string' ? bytes : bytes.toString('latin1'),
    );
    this.#resolve(new HttpResponse(status, { headers, content: socket }));
  }

  onData(chunk: Buffer): boolean {
    return this.#body?.add(chunk) ?? true;
  }

  onComplete(): void {
    this.#signal.removeEventListener('abort', this.#onAbort);
    this.#body?.end();
  }

  onError(error: Error): void {
    this.#signal.removeEventListener('abort', this.#onAbort);
    this.#reject(error);
    this.#body?.fail(error);
  }
}
