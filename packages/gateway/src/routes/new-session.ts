import {
  Contents,
  ContentTooLargeError,
  type HttpHandler,
  type HttpRequest,
  jsonResponse,
} from '@wdgrid/http';
import { MAX_NEW_SESSION_BYTES, parseNewSession, WebDriverError } from '@wdgrid/webdriver';
import type { Grid } from '../node.js';

export function newSession(grid: Grid): HttpHandler {
  return async (request) => {
    const alternatives = parseNewSession(await readJson(request));
    return jsonResponse({ value: await grid.newSession(alternatives, request.signal) });
  };
}

async function readJson(request: HttpRequest): Promise<unknown> {
  try {
    return await Contents.fromJson(request, MAX_NEW_SESSION_BYTES);
  } catch (error) {
    if (error instanceof ContentTooLargeError) {
      throw new WebDriverError(
        'invalid argument',
        `The request is larger than the limit of ${error.limit} bytes`,
      );
    }
    if (error instanceof SyntaxError) {
      throw new WebDriverError('invalid argument', `The request is not valid JSON: ${error.message}`);
    }
    throw error;
  }
}
