import { Contents, type HttpRequest, type HttpResponse, type Routable } from '@wdgrid/http';
import { type Capabilities, redactText } from '@wdgrid/webdriver';
import { type Endpoint, valueIn } from './endpoint.js';
import { type ActiveSession, isQuit } from './session-factory.js';

const ALIVE_LIMIT_MS = 2_000;
const MAY_BE_INTERCEPTED = /\/file/;

export interface EndpointSessionOptions {
  readonly id: string;
  readonly capabilities: Capabilities;
  readonly endpoint: Endpoint;
  /** How long the endpoint may take over a quit that the client did not send. */
  readonly quitLimitMs: number;
  /** Resolves with the cause if the endpoint's process ends. */
  readonly died?: Promise<string>;
  /** Commands that the node answers in the endpoint's place. */
  readonly intercepted?: Routable;
  cleanUp?(): Promise<void>;
}

/** A session on a WebDriver server, launched here or not. */
export class EndpointSession implements ActiveSession {
  readonly id: string;
  readonly capabilities: Capabilities;
  readonly driver: URL;
  readonly startTime = new Date();
  readonly crashed: Promise<string>;
  readonly #options: EndpointSessionOptions;
  readonly #onCrash: (cause: string) => void;
  #isOver = false;

  constructor(options: EndpointSessionOptions) {
    this.#options = options;
    this.id = options.id;
    this.capabilities = options.capabilities;
    this.driver = options.endpoint.url;
    let report: (cause: string) => void;
    this.crashed = new Promise((resolve) => {
      report = resolve;
    });
    this.#onCrash = (cause) => {
      this.#isOver = true;
      report(cause);
    };
    void options.died?.then(this.#onCrash);
  }

  async execute(request: HttpRequest): Promise<HttpResponse> {
    const { intercepted } = this.#options;
    if (intercepted && MAY_BE_INTERCEPTED.test(request.path) && intercepted.matches(request))
      return intercepted.execute(request);
    if (isQuit(request)) this.#isOver = true;
    const reply = await this.#options.endpoint.execute(request);
    if (reply.status === 404 && reply.content instanceof Uint8Array) {
      // A driver that outlives its browser says so only when it is next asked.
      const { error, message } = valueIn(await Contents.string(reply));
      if (error === 'invalid session id')
        this.#onCrash(`the driver lost the session: ${redactText(String(message), 200)}`);
    }
    return reply;
  }

  /** Asks something that only a live browser can answer. */
  async isAlive(): Promise<boolean> {
    // ChromeDriver names the current window from memory, but must ask the browser for the list.
    const path = `/session/${encodeURIComponent(this.id)}/window/handles`;
    return (
      !this.#isOver && (await this.#options.endpoint.ask('GET', path, ALIVE_LIMIT_MS).catch(() => 0)) === 200
    );
  }

  async stop(): Promise<void> {
    const { endpoint, quitLimitMs, cleanUp } = this.#options;
    if (!this.#isOver) {
      this.#isOver = true;
      await endpoint.ask('DELETE', `/session/${encodeURIComponent(this.id)}`, quitLimitMs).catch(() => {});
    }
    await cleanUp?.();
  }
}
