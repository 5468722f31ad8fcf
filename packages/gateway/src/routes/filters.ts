import { type Filter, jsonResponse } from '@wdgrid/http';
import { WebDriverError } from '@wdgrid/webdriver';
import type { Logger } from 'pino';

/** The one place where errors become replies. */
export function replyWithW3cErrors(logger: Logger): Filter {
  return (next) => async (request) => {
    try {
      return await next(request);
    } catch (cause) {
      if (cause instanceof WebDriverError) return jsonResponse(cause.toBody(), cause.status);
      if (!request.signal.aborted) logger.error({ err: cause, path: request.path }, 'A request failed');
      const error = new WebDriverError(
        'unknown error',
        cause instanceof Error ? cause.message : String(cause),
      );
      return jsonResponse(error.toBody(), error.status);
    }
  };
}

const FORM_OR_TEXT = /^\s*(?:text\/|multipart\/form-data|application\/x-www-form-urlencoded)/i;

/** These are the types that a web page may post to another site without asking first. */
export const refuseFormsAndText: Filter = (next) => (request) => {
  const type = request.getHeader('content-type');
  if (type !== undefined && request.method === 'POST' && FORM_OR_TEXT.test(type)) {
    throw new WebDriverError('invalid argument', `Content-Type ${type} is refused: send application/json`);
  }
  return next(request);
};
