import {
  addBasicAuth,
  addBearerAuth,
  ClientConfig,
  Contents,
  HttpClient,
  HttpRequest,
  type HttpResponse,
} from '@wdgrid/http';
import { SECRET_HEADER } from '@wdgrid/proto';
import { isJsonObject, messageOf, objectOf, textOf } from '@wdgrid/webdriver';
import { DEFAULT_PORT } from './config/addresses.js';
import { readPem } from './config/pem-files.js';
import type { Config } from './config/settings.js';
import { UsageError } from './usage-error.js';

const READ_LIMIT_MS = 15_000;
export const MAX_REPLY_BYTES = 256 * 2 ** 20;

/** A running gateway or agent, as the commands that ask one see it. Failures are `UsageError`s. */
export class GridApi {
  /** Without credentials. */
  readonly url: string;
  readonly #client: HttpClient;

  /** Given a server's own configuration, it finds that server. */
  static async open(config: Config, readLimitMs = READ_LIMIT_MS): Promise<GridApi> {
    const { username, password, tokens, registrationSecret: secret, httpsCertificate } = config;
    const host = config.host.replace(/^(?:0\.0\.0\.0|::)$/, '127.0.0.1').replace(/^.*:.*$/, '[$&]');
    const url =
      config.url ?? `${httpsCertificate ? 'https' : 'http'}://${host}:${config.port ?? DEFAULT_PORT}`;
    const ca =
      (await readPem('gateway-ca', config.gatewayCa)) ??
      (config.url ? undefined : await readPem('https-certificate', httpsCertificate));

    let settings = ClientConfig.defaultConfig().baseUrl(url).readTimeout(readLimitMs).trusting(ca);
    if (username !== undefined && password !== undefined)
      settings = settings.withFilter(addBasicAuth(username, password));
    else if (tokens[0] !== undefined) settings = settings.withFilter(addBearerAuth(tokens[0]));
    if (secret !== undefined)
      settings = settings.withFilter((next) => (request) => next(request.setHeader(SECRET_HEADER, secret)));
    return new GridApi(url, new HttpClient(settings));
  }

  private constructor(url: string, client: HttpClient) {
    this.url = Object.assign(new URL(url), { username: '', password: '' }).href.replace(/\/$/, '');
    this.#client = client;
  }

  /** Resolves with any reply. */
  send(request: HttpRequest): Promise<HttpResponse> {
    return this.#client.execute(request).catch((error: unknown) => {
      throw new UsageError(`Cannot reach ${this.url}: ${messageOf(error) || 'the connection failed'}`);
    });
  }

  /** Resolves with a reply of 200. */
  async expectOk(request: HttpRequest): Promise<HttpResponse> {
    const reply = await this.send(request);
    if (reply.status === 200) return reply;
    const { value } = await bodyOf(reply);
    throw new UsageError(
      `${this.url} answered ${reply.status}${isJsonObject(value) ? `: ${textOf(value.message)}` : ''}`,
    );
  }

  async json(method: string, path: string): Promise<Record<string, unknown>> {
    return bodyOf(await this.expectOk(new HttpRequest(method, path)));
  }

  close(): Promise<void> {
    return this.#client.close();
  }
}

async function bodyOf(reply: HttpResponse): Promise<Record<string, unknown>> {
  const body = await Contents.fromJson(reply, MAX_REPLY_BYTES).catch(() => undefined);
  return objectOf(body);
}
