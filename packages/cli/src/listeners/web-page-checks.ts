import { isIP } from 'node:net';
import { hostname } from 'node:os';
import { errorResponse, type Filter, type HttpRequest, HttpResponse } from '@wdgrid/http';
import { invalidArgument, quoted } from '@wdgrid/webdriver';
import type { Config } from '../config/settings.js';

const FORM_OR_TEXT = /^\s*(?:text\/|multipart\/form-data|application\/x-www-form-urlencoded)/i;
/** Names that nobody can register, and so nobody can point at a victim's grid. */
const PRIVATE_NAME = /^[^.]*$|\.(?:localhost|local|internal|svc|home\.arpa)$/;

const publicUrlsOf = ({ gridUrl, externalUrl }: Config) =>
  [gridUrl, externalUrl].flatMap((url) => (url ? new URL(url) : []));

/** These are the types that a web page may post to another site without asking first. */
export const refuseFormsAndText: Filter = (next) => (request) => {
  const type = request.method === 'POST' ? request.getHeader('content-type') : undefined;
  if (type !== undefined && FORM_OR_TEXT.test(type))
    throw invalidArgument(`Content-Type ${type} is refused: send application/json`);
  return next(request);
};

/** A page can point its own name at this machine, and is then of the same origin. Credentials stop that; without them, this does. */
export function checkHost(config: Config): Filter {
  const names = [
    config.host,
    hostname(),
    ...config.allowedHosts,
    ...publicUrlsOf(config).map((url) => url.hostname),
  ].map(bareName);
  const isOurs = (name: string) =>
    isIP(name) !== 0 || PRIVATE_NAME.test(name) || names.includes(name) || names.includes('*');
  let lastAccepted: string | undefined;
  return (next) => (request) => {
    const host = request.getHeader('host');
    if (host !== undefined && host !== lastAccepted && !isOurs(bareName(host))) {
      return errorResponse(
        403,
        'unknown error',
        `Host not allowed: ${quoted(host)}. Add it to allowed-hosts, or give the grid credentials`,
      );
    }
    lastAccepted = host;
    return next(request);
  };
}

const bareName = (host: string) =>
  (/^\[(.*)\]/.exec(host)?.[1] ?? host.replace(/\.?(?::\d*)?$/, '')).toLowerCase();

/** Refuses pages of other origins, or lets in those that are allowed and tells their browser so. */
export function checkOrigin(config: Config): Filter {
  const { allowCors, allowedOrigins, relaxChecks, checkOrigin: isChecked } = config;
  const ownOrigins = publicUrlsOf(config).map(({ origin }) => origin);
  const allowsAny = allowedOrigins.includes('*') || (allowCors && allowedOrigins.length === 0);
  const isOwn = (origin: string, request: HttpRequest) =>
    ownOrigins.includes(origin) ||
    ['host', 'x-forwarded-host'].some(
      (name) => request.getHeader(name) === origin.replace(/^https?:\/\//, ''),
    );

  return (next) => (request) => {
    const origin = request.getHeader('origin');
    if (origin === undefined) return next(request);
    if (allowsAny || allowedOrigins.includes(origin)) {
      const isPreflight =
        request.method === 'OPTIONS' && request.getHeader('access-control-request-method') !== undefined;
      return Promise.resolve(isPreflight ? new HttpResponse(200) : next(request)).then((response) =>
        withCors(response, allowsAny ? '*' : origin),
      );
    }
    if (relaxChecks || !isChecked || isOwn(origin, request)) return next(request);
    return errorResponse(403, 'unknown error', `Origin not allowed: ${origin}. Add it to allowed-origins`);
  };
}

function withCors(response: HttpResponse, origin: string): HttpResponse {
  return response
    .setHeader('Access-Control-Allow-Origin', origin)
    .setHeader('Access-Control-Allow-Methods', 'GET,POST,DELETE')
    .setHeader('Access-Control-Allow-Headers', 'Accept,Authorization,Content-Type')
    .addHeader('Vary', 'Origin');
}
