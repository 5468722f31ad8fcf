import {
  ClientConfig,
  Contents,
  HttpClient,
  HttpRequest,
  type HttpResponse,
  jsonRequest,
} from '@wdgrid/http';
import {
  type Capabilities,
  isId,
  MAX_NEW_SESSION_BYTES,
  objectOf,
  redactText,
  valueIn,
  WebDriverError,
} from '@wdgrid/webdriver';

/** The largest command of unstated length. Drivers do not all read chunked bodies, so it is gathered first. */
const MAX_UNSIZED_BODY_BYTES = 256 * 1024 * 1024;
/** `session not created` covers both a browser that died and a request that no browser could serve. */
const REFUSES_CAPABILITIES = /matching (?:set of )?capabilities|match capabilities|cannot (?:parse|process)/i;

export interface NewSessionRequest {
  readonly capabilities: Capabilities;
  /** What the New Session body has beside its capabilities. */
  readonly parameters?: Readonly<Record<string, unknown>> | undefined;
  /** The W3C trace context to pass on. */
  readonly traceparent?: string | undefined;
}

export interface GrantedSession {
  readonly id: string;
  readonly capabilities: Capabilities;
}

/** The HTTP proxy through which a URL is reached, if any. */
export type ProxyFor = (url: URL) => URL | undefined;

/** A running WebDriver server. It is never sent a request twice. */
export class Endpoint {
  /** Without credentials. */
  readonly url: URL;
  /** For the server and its WebSockets. Without it, they are reached directly. */
  readonly proxyFor: ProxyFor | undefined;
  readonly #client: HttpClient;

  constructor(url: string, proxyFor?: ProxyFor) {
    const config = ClientConfig.defaultConfig().baseUrl(url).readTimeout(0);
    this.url = Object.assign(new URL(url), { username: '', password: '' });
    this.proxyFor = proxyFor;
    this.#client = new HttpClient(config.proxy(proxyFor?.(this.url)));
  }

  /** Throws `WebDriverError` if the endpoint refuses the capabilities, and a plain error for other failures. */
  async newSession(
    { capabilities: alwaysMatch, parameters, traceparent }: NewSessionRequest,
    signal: AbortSignal,
  ): Promise<GrantedSession> {
    const body = { ...parameters, capabilities: { alwaysMatch, firstMatch: [{}] } };
    const request = jsonRequest('POST', '/session', body, signal);
    const reply = await this.#client.execute(
      traceparent ? request.setHeader('traceparent', traceparent) : request,
    );
    const bytes = await Contents.toBytes(reply, MAX_NEW_SESSION_BYTES);
    const { sessionId: id, capabilities, error, message } = valueIn(bytes);

    if (reply.status === 200 && isId(id)) {
      return { id, capabilities: objectOf(capabilities) };
    }
    if (typeof error !== 'string') {
      throw new Error(`The driver answered ${reply.status} without a session: ${excerptOf(bytes)}`);
    }
    const cause = redactText(String(message || error));
    if (error === 'invalid argument') throw new WebDriverError(error, cause);
    throw REFUSES_CAPABILITIES.test(cause)
      ? new WebDriverError('session not created', cause)
      : new Error(cause);
  }

  execute(request: HttpRequest): Promise<HttpResponse> {
    if (request.content instanceof Uint8Array || request.getHeader('content-length') !== undefined)
      return this.#client.execute(request);
    return Contents.toBytes(request, MAX_UNSIZED_BODY_BYTES).then(() => this.#client.execute(request));
  }

  /** A request whose body is of no interest. Resolves with its status. */
  async ask(method: string, path: string, limitMs: number): Promise<number> {
    const signal = AbortSignal.timeout(limitMs);
    const { status, content } = await this.#client.execute(new HttpRequest(method, path, { signal }));
    if (!(content instanceof Uint8Array)) content.destroy();
    return status;
  }

  close(): Promise<void> {
    return this.#client.close();
  }
}

export const excerptOf = (bytes: Uint8Array) =>
  redactText(Buffer.from(bytes.subarray(0, 500)).toString(), 200);
