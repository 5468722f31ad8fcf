import type { Config } from '@wdgrid/config';
import type { Publish } from '@wdgrid/gateway';
import { type HttpRequest, UrlPath } from '@wdgrid/http';
import { mapSocketUrls, socketPath, socketUrl } from '@wdgrid/webdriver';
import type { Access } from '../guards/access.js';
import { forwardedPrefix, originUsedBy } from '../guards/forwarded.js';

const LOGIN = /\/\/[^/]*@/;
/** As the log has it. */
const MASKED_LOGIN = /\/\/\*+@/;

/** Where clients reach this server: as configured, or else as each of them did. */
export class PublicUrls {
  readonly #configured: string | undefined;
  readonly #outranksNodes: boolean;
  readonly #own: URL;
  readonly #access: Access;
  /** A status asks once for each socket of each session. */
  readonly #byRequest = new WeakMap<HttpRequest, string>();

  constructor({ gridUrl, externalUrl, subPath = '' }: Config, ownUrl: string, access: Access) {
    const url = (gridUrl ?? externalUrl)?.replace(/\/+$/, '');
    this.#configured = url && (new URL(url).pathname === '/' ? url + subPath : url);
    this.#outranksNodes = gridUrl !== undefined;
    this.#own = new URL(ownUrl);
    this.#access = access;
  }

  /** Without credentials. */
  readonly of = (request: HttpRequest): string => plainUrl(this.#configured) ?? this.#usedBy(request);

  readonly publish: Publish = (request, sessionId, capabilities, remoteUrl, isListing = false) =>
    mapSocketUrls(capabilities, (url, kind) => {
      const base = this.#configured ?? plainUrl(remoteUrl) ?? this.#usedBy(request);
      const whole =
        url.startsWith('/') || this.#outranksNodes
          ? socketUrl(base, socketPath(sessionId, kind))
          : url.replace(MASKED_LOGIN, '//');
      if (isListing) return whole.replace(LOGIN, '//');
      // Stock clients send no Authorization header on a WebSocket.
      return this.#access.isGuarded ? `${whole}?token=${this.#access.tokenFor(request, sessionId)}` : whole;
    });

  #usedBy(request: HttpRequest): string {
    const url = this.#byRequest.get(request) ?? this.#readFrom(request);
    this.#byRequest.set(request, url);
    return url;
  }

  #readFrom(request: HttpRequest): string {
    const [outer, inner] = [forwardedPrefix(request), UrlPath.relativeToContext(request, '/')];
    // Some proxies name a prefix that they have left in the path.
    const prefix = inner.startsWith(`${outer}/`) ? inner : outer + inner;
    return plainUrl((originUsedBy(request, this.#own) ?? this.#own.origin) + prefix) ?? this.#own.origin;
  }
}

function plainUrl(text: unknown): string | undefined {
  const url = typeof text === 'string' ? URL.parse(text) : null;
  return url && /^https?:$/.test(url.protocol) ? url.origin + url.pathname.replace(/\/+$/, '') : undefined;
}
