import type { Duplex } from 'node:stream';
import type { Dispatcher } from 'undici';
import { BodyCollector } from '../message/body-collector.js';
import type { Content } from '../message/http-message.js';
import type { HttpRequest } from '../message/http-request.js';
import { HttpResponse } from '../message/http-response.js';
import { onAbort } from '../message/on-abort.js';

/** Such a body may pause for long, so it is handed over before it proves large. */
const ENDLESS_TYPE = /^(?:text\/event-stream|application\/x-ndjson)/;

/** A request's attribute: a second signal that aborts it. Joining two signals into one costs more than a request. */
export const CUT_OFF_ATTRIBUTE = 'wdgrid.cutOff';

/** Builds a response from undici's lowest-level callbacks, the only ones that keep headers as they were sent. */
export class ReplyReader implements Dispatcher.DispatchHandler {
  readonly #signals: readonly AbortSignal[];
  readonly #unsubscribes: readonly (() => void)[];
  readonly #sent: Content;
  readonly #resolve: (response: HttpResponse) => void;
  readonly #reject: (error: unknown) => void;
  #abort: ((error?: Error) => void) | undefined;
  #body: BodyCollector | undefined;

  constructor(
    request: HttpRequest,
    resolve: (response: HttpResponse) => void,
    reject: (error: unknown) => void,
  ) {
    const cutOff = request.getAttribute(CUT_OFF_ATTRIBUTE);
    this.#signals = cutOff instanceof AbortSignal ? [request.signal, cutOff] : [request.signal];
    this.#sent = request.content;
    this.#resolve = resolve;
    this.#reject = reject;
    this.#unsubscribes = this.#signals.map((signal) => onAbort(signal, this.#abortIfAsked));
  }

  readonly #abortIfAsked = () => {
    const fired = this.#signals.find(({ aborted }) => aborted);
    if (!fired) return;
    this.#reject(fired.reason);
    this.#abort?.(fired.reason);
  };

  #stopListening(): void {
    for (const unsubscribe of this.#unsubscribes) unsubscribe();
  }

  onConnect(abort: (error?: Error) => void): void {
    this.#abort = abort;
    this.#abortIfAsked();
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
    this.#stopListening();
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
    this.#stopListening();
    this.#body?.end();
  }

  onError(error: Error): void {
    this.#stopListening();
    this.#reject(error);
    this.#body?.fail(error);
  }
}
