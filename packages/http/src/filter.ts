import type { HttpRequest } from './message/http-request.js';
import type { HttpResponse } from './message/http-response.js';

export type HttpHandler = (request: HttpRequest) => HttpResponse | Promise<HttpResponse>;

/** Wraps the next handler. */
export type Filter = (next: HttpHandler) => HttpHandler;

export interface Routable {
  matches(request: HttpRequest): boolean;
  execute(request: HttpRequest): Promise<HttpResponse>;
  /** The filter runs only for requests that this matches. */
  with(filter: Filter): Routable;
}

export interface ChainableFilter extends Filter {
  /** This filter is the outer one, and sees the request first. */
  andThen(next: Filter): ChainableFilter;
  andFinally(end: HttpHandler): HttpHandler;
  andFinally(end: Routable): Routable;
}

export function filter(wrap: Filter): ChainableFilter {
  function andFinally(end: HttpHandler): HttpHandler;
  function andFinally(end: Routable): Routable;
  function andFinally(end: HttpHandler | Routable): HttpHandler | Routable {
    return typeof end === 'function' ? wrap(end) : end.with(wrap);
  }
  const andThen = (inner: Filter) => filter((next) => wrap(inner(next)));
  return Object.assign((next: HttpHandler) => wrap(next), { andThen, andFinally });
}
