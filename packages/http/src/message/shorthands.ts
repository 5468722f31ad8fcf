import { Contents } from './contents.js';
import { HttpRequest } from './http-request.js';
import { HttpResponse } from './http-response.js';

export const JSON_TYPE = 'application/json; charset=utf-8';

/** Without a value it has no content. */
export function jsonRequest(method: string, uri: string, value: unknown, signal?: AbortSignal): HttpRequest {
  if (value === undefined) return new HttpRequest(method, uri, { signal });
  return new HttpRequest(method, uri, {
    headers: ['Content-Type', JSON_TYPE],
    content: Contents.asJson(value),
    signal,
  });
}

export function jsonResponse(value: unknown, status = 200): HttpResponse {
  const headers = ['Content-Type', JSON_TYPE, 'Cache-Control', 'no-cache'];
  return new HttpResponse(status, { headers, content: Contents.asJson(value) });
}

export function textResponse(text: string, status = 200): HttpResponse {
  const headers = ['Content-Type', 'text/plain; charset=utf-8', 'X-Content-Type-Options', 'nosniff'];
  return new HttpResponse(status, { headers, content: Contents.utf8String(text) });
}

/** The toolkit's own errors have the W3C WebDriver shape, which is what its clients can read. */
export function errorResponse(status: number, error: string, message: string): HttpResponse {
  return jsonResponse({ value: { error, message, stacktrace: '' } }, status);
}
