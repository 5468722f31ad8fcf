import { setTimeout as sleep } from 'node:timers/promises';
import { type ChainableFilter, filter } from '../filter.js';
import type { HttpResponse } from '../message/http-response.js';

export interface RetryOptions {
  /** After the first try. Default: 3. */
  readonly retries?: number;
  /** It doubles with each retry, and up to half of it is taken off at random. Default: 100 ms. */
  readonly firstDelayMs?: number;
  /** Default: 5 s. */
  readonly maxDelayMs?: number;
}

/** A server that was silent for the whole read time-out is not among them. */
const CONNECTION_FAILURE =
  /^(?:ECONNREFUSED|ECONNRESET|EPIPE|ETIMEDOUT|EHOSTUNREACH|ENETUNREACH|EAI_AGAIN|UND_ERR_SOCKET|UND_ERR_CONNECT_TIMEOUT)$/;

const W3C_ERROR_START = /^\s*\{.*?"value"\s*:\s*\{.*?"error"\s*:\s*"/s;

/** Tries again after a connection failure or a 5xx reply, so the server may get the request twice. A stream is sent once only. */
export function retryRequest({
  retries = 3,
  firstDelayMs = 100,
  maxDelayMs = 5_000,
}: RetryOptions = {}): ChainableFilter {
  return filter((next) => async (request) => {
    const { content, signal } = request;
    for (let tried = 0; tried < retries && content instanceof Uint8Array; tried++) {
      try {
        const response = await next(request.copy());
        if (response.status < 500 || isW3cError(response)) return response;
        if (!(response.content instanceof Uint8Array)) response.content.destroy();
      } catch (error) {
        if (!isConnectionFailure(error)) throw error;
      }
      const delayMs = Math.min(maxDelayMs, firstDelayMs * 2 ** tried) * (1 - Math.random() / 2);
      await sleep(delayMs, undefined, { signal }).catch(() => signal.throwIfAborted());
    }
    return next(request);
  });
}

function isConnectionFailure(error: unknown): boolean {
  return (
    error instanceof Error &&
    (('code' in error && CONNECTION_FAILURE.test(String(error.code))) || isConnectionFailure(error.cause))
  );
}

/** WebDriver answers ordinary errors with 500. */
function isW3cError({ content }: HttpResponse): boolean {
  if (content instanceof Uint8Array) return namesError(content);
  // A large one arrives as a stream, of which the start is enough.
  const start: Uint8Array | string | null = content.read();
  if (start === null) return false;
  content.unshift(start);
  return W3C_ERROR_START.test(Buffer.from(start.slice(0, 4_096)).toString());
}

function namesError(body: Uint8Array): boolean {
  try {
    return typeof JSON.parse(Buffer.from(body).toString()).value.error === 'string';
  } catch {
    return false;
  }
}
