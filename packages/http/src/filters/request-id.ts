import { randomUUID } from 'node:crypto';
import { filter } from '../filter.js';

const HEADER = 'X-Request-ID';

/** Gives a request an `X-Request-ID` unless it has one, and its reply the same. */
export const requestId = filter((next) => async (request) => {
  const id = request.getHeader(HEADER) ?? randomUUID();
  return (await next(request.setHeader(HEADER, id))).setHeader(HEADER, id);
});
