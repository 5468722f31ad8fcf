import { type ChainableFilter, filter } from '../filter.js';
import type { HttpMessage } from '../message/http-message.js';

type DumpLevel = 'trace' | 'debug' | 'info' | 'warn' | 'error';

/** What is needed of a pino logger. */
export type DumpLogger = { isLevelEnabled(level: string): boolean } & {
  readonly [Level in DumpLevel]: (fields: object, message: string) => void;
};

export interface DumpOptions {
  /** Default: debug. */
  readonly level?: DumpLevel;
  /** How much of each body is shown. Default: 2 KiB. A stream is never read. */
  readonly maxContentBytes?: number;
}

const MASK = '***';
const SECRET = 'auth|cookie|secret|token|passw|credential|(?:api|access|private)[-_]?key';
const SECRET_NAME = new RegExp(SECRET, 'i');
const SECRET_VALUE = new RegExp(`((?:${SECRET})[\\w-]{0,40}(?:"\\s*:\\s*"|=))(?:\\\\.|[^"&\\\\])*`, 'gi');

const masked = (text: string) =>
  text.replaceAll(SECRET_VALUE, `$1${MASK}`).replaceAll(/(?<=:\/\/)[^\s/@"]{1,256}@/g, `${MASK}@`);

/** Logs each exchange as one line, with credentials masked. */
export function dumpHttpExchange(
  logger: DumpLogger,
  { level = 'debug', maxContentBytes = 2_048 }: DumpOptions = {},
): ChainableFilter {
  const describe = ({ rawHeaders, content }: HttpMessage) => ({
    headers: rawHeaders.flatMap((name, index) =>
      index % 2 ? [] : `${name}: ${SECRET_NAME.test(name) ? MASK : masked(rawHeaders[index + 1] ?? '')}`,
    ),
    bytes: content instanceof Uint8Array ? content.length : undefined,
    content:
      content instanceof Uint8Array && maxContentBytes > 0
        ? masked(Buffer.from(content.subarray(0, maxContentBytes)).toString())
        : undefined,
  });

  return filter((next) => (request) => {
    if (!logger.isLevelEnabled(level)) return next(request);
    const [method, uri, startedAt] = [request.method, masked(request.uri), performance.now()];
    const fields = { method, uri, request: describe(request) };
    const log = (outcome: object, summary: unknown) =>
      logger[level](
        { ...fields, ...outcome, durationMs: performance.now() - startedAt },
        `${method} ${uri} ${summary}`,
      );
    return (async () => next(request))().then(
      (response) => {
        log({ status: response.status, response: describe(response) }, response.status);
        return response;
      },
      (error: unknown) => {
        log({ error: masked(String(error)) }, 'failed');
        throw error;
      },
    );
  });
}
