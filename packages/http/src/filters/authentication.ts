import { createHash, timingSafeEqual } from 'node:crypto';
import { type ChainableFilter, filter } from '../filter.js';
import { errorResponse } from '../message/shorthands.js';

const digest = (text: string) => createHash('sha256').update(text).digest();

/** Makes a test for a secret. Its time says nothing of the secrets, their lengths or which one matched. */
export function matchesAny(secrets: readonly string[]): (given: string | undefined) => boolean {
  const digests = secrets.map(digest);
  return (given) => {
    if (given === undefined) return false;
    const actual = digest(given);
    return digests.filter((expected) => timingSafeEqual(expected, actual)).length > 0;
  };
}

const basic = (username: string, password: string) =>
  Buffer.from(`${username}:${password}`).toString('base64');

const send = (authorization: string) =>
  filter((next) => (request) => next(request.setHeader('Authorization', authorization)));

export const addBasicAuth = (username: string, password: string): ChainableFilter =>
  send(`Basic ${basic(username, password)}`);

export const addBearerAuth = (token: string): ChainableFilter => send(`Bearer ${token}`);

/** Any one of them lets a request in. */
export interface Credentials {
  readonly users?: readonly { readonly username: string; readonly password: string }[];
  readonly tokens?: readonly string[];
}

/** Makes a test for the value of an Authorization header. */
export function authorizes({
  users = [],
  tokens = [],
}: Credentials): (header: string | undefined) => boolean {
  const matches = matchesAny([
    ...users.map(({ username, password }) => `basic ${basic(username, password)}`),
    ...tokens.map((token) => `bearer ${token}`),
  ]);
  return (header) => matches(header?.replace(/^(\w+) +/, (_, scheme: string) => `${scheme.toLowerCase()} `));
}

/** Answers 401 to a request that has none of the credentials. */
export function requireAuth(credentials: Credentials, realm = 'selenium-server'): ChainableFilter {
  const isAuthorized = authorizes(credentials);
  const challenge = `${credentials.users?.length ? 'Basic' : 'Bearer'} realm="${realm}"`;
  return filter((next) => (request) => {
    const header = request.getHeader('authorization');
    if (isAuthorized(header)) return next(request);
    const message = header === undefined ? 'Credentials are needed' : 'The credentials are wrong';
    return errorResponse(401, 'unknown error', message).setHeader('WWW-Authenticate', challenge);
  });
}

export const requireBasicAuth = (username: string, password: string): ChainableFilter =>
  requireAuth({ users: [{ username, password }] });

export const requireBearerAuth = (...tokens: readonly string[]): ChainableFilter => requireAuth({ tokens });
