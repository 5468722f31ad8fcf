import { isLoopbackUrl, quoted, redactText } from '@wdgrid/webdriver';
import type Docker from 'dockerode';

export interface EngineAddress {
  readonly url: string;
  readonly apiVersion?: string | undefined;
}

/** Selenium Grid writes `unix:/path`, and Docker `unix:///path`. */
export const socketPathIn = (url: string) => /^(?:unix:(?:\/\/)?(?=\/)|npipe:\/\/)(.+)/.exec(url)?.[1];

const httpUrlOf = (url: string) => URL.parse(url.replace(/^tcp:/, 'http:'));

export const isOnThisMachine = ({ url }: EngineAddress) =>
  socketPathIn(url) !== undefined || isLoopbackUrl(httpUrlOf(url)?.href ?? '');

/** dockerode adds the certificates in `DOCKER_CERT_PATH`, if `DOCKER_HOST` is set. */
export function connectionTo({ url, apiVersion }: EngineAddress): Docker.DockerOptions {
  const version = apiVersion?.replace(/^v?/, 'v');
  const [socketPath, parsed] = [socketPathIn(url), httpUrlOf(url)];
  if (socketPath) return { version, socketPath, host: undefined, protocol: 'http' };
  if (!parsed || !/^https?:$/.test(parsed.protocol) || parsed.username)
    throw new Error(
      `The container engine's address must be unix:/PATH, tcp://HOST:PORT, or an HTTP URL without a user, not ${quoted(redactText(url))}`,
    );
  const isSecure =
    url.startsWith('https:') || (url.startsWith('tcp:') && Boolean(process.env.DOCKER_TLS_VERIFY));
  return {
    version,
    protocol: isSecure ? 'https' : 'http',
    host: parsed.hostname,
    port: parsed.port || (isSecure ? 2376 : 2375),
  };
}

export function isSameEngine(a: EngineAddress, b: EngineAddress): boolean {
  const placeOf = ({ url }: EngineAddress) => socketPathIn(url) ?? httpUrlOf(url)?.host;
  return placeOf(a) === placeOf(b);
}
