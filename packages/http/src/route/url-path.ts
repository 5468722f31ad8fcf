import type { HttpRequest } from '../message/http-request.js';

const ROUTE_PREFIX_KEY = 'selenium.route';

export function prefixesOf(request: HttpRequest): readonly string[] {
  const prefixes = request.getAttribute(ROUTE_PREFIX_KEY);
  return Array.isArray(prefixes) ? prefixes : [];
}

/** What follows the prefix, if the path starts with its whole segments. */
export function withoutPrefix(path: string, prefix: string): string | undefined {
  const whole = prefix.endsWith('/') ? prefix.slice(0, -1) : prefix;
  if (whole === '') return path;
  if (!path.startsWith(whole)) return undefined;
  if (path.length === whole.length) return '/';
  return path[whole.length] === '/' ? path.slice(whole.length) : undefined;
}

/** One slash, since a location that starts with two names another host. */
const rooted = (location: string) => location.replace(/^[/\\]*/, '/');

/** Makes locations for links and redirects. */
export const UrlPath = {
  /** The attribute in which prefix routes list themselves, outermost first. */
  ROUTE_PREFIX_KEY,
  relativeToServer: (_request: HttpRequest, location: string): string => rooted(location),
  /** Puts the prefixes under which the request arrived in front. */
  relativeToContext: (request: HttpRequest, location: string): string =>
    prefixesOf(request).join('') + rooted(location),
} as const;
