import type { HttpHandler } from '../filter.js';
import { HttpRequest } from '../message/http-request.js';
import type { HttpResponse } from '../message/http-response.js';
import { endToEndHeaders } from './end-to-end-headers.js';

/** What let a request in, or told that a page sent it, is no business of the next server. */
const FOR_THIS_SERVER: ReadonlySet<string> = new Set(['authorization', 'origin', 'x-registration-secret']);

/** Acts as a proxy: gives `next` the request without its per-hop headers, and returns the reply likewise. */
export async function passOn(request: HttpRequest, next: HttpHandler): Promise<HttpResponse> {
  const { method, uri, content, signal } = request;
  const headers = endToEndHeaders(request, FOR_THIS_SERVER);
  const reply = await next(new HttpRequest(method, uri, { headers, content, signal }));
  return reply.copy({ headers: endToEndHeaders(reply) });
}
