import type { Publish } from '@wdgrid/gateway';
import { type HttpRequest, UrlPath } from '@wdgrid/http';
import { mapSocketUrls, socketPath, socketUrl } from '@wdgrid/webdriver';
import type { Config } from '../config/settings.js';
import type { Access } from './access.js';

/** Where clients reach this server: as configured, or else as each of them did. */
export class PublicUrls {
  readonly #configured: string | undefined;
  readonly #outranksNodes: boolean;
  readonly #own: URL;
  readonly #access: Access;

  constructor({ gridUrl, externalUrl, subPath = '' }: Config, ownUrl: string, access: Access) {
    const url = (gridUrl ?? externalUrl)?.replace(/\/+$/, '');
    this.#configured = url && (new URL(url).pathname === '/' ? url + subPath : url);
    this.#outranksNodes = gridUrl !== undefined;
    this.#own = new URL(ownUrl);
    this.#access = access;
  }

  /** Without credentials. */
  readonly of = (request: HttpRequest): string => plainUrl(this.#configured) ?? this.#usedBy(request);

  readonly publish: Publish = (request, sessionId, capabilities, remoteUrl) =>
    mapSocketUrls(capabilities, (url, kind) => {
      const base = this.#configured ?? plainUrl(remoteUrl) ?? this.#usedBy(request);
      const whole =
        url.startsWith('/') || this.#outranksNodes ? socketUrl(base, socketPath(sessionId, kind)) : url;
      // Stock clients send no Authorization header on a WebSocket.
      return this.#access.isGuarded ? `${whole}?token=${this.#access.tokenFor(sessionId)}` : whole;
    });

  /** A client that forges these headers misleads only itself. */
  #usedBy(request: HttpRequest): string {
    const forwarded = (name: string) => request.getHeader(`x-forwarded-${name}`)?.split(',')[0]?.trim();
    const scheme = forwarded('proto') ?? this.#own.protocol.slice(0, -1);
    const host = forwarded('host') ?? request.getHeader('host') ?? this.#own.host;
    const prefix = (forwarded('prefix') ?? '').replace(/\/+$/, '') + UrlPath.relativeToContext(request, '/');
    return plainUrl(`${scheme}://${host}${prefix}`) ?? this.#own.origin;
  }
}

function plainUrl(text: unknown): string | undefined {
  const url = typeof text === 'string' ? URL.parse(text) : null;
  return url && /^https?:$/.test(url.protocol) ? url.origin + url.pathname.replace(/\/+$/, '') : undefined;
}
