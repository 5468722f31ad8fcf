import { type Filter, type HttpRequest, type Routable, templatesOf, UrlTemplate } from '@wdgrid/http';
import { commandRoute, redactText } from '@wdgrid/webdriver';
import { contextIn, enterSpan, type Tracing } from './tracing.js';

const KNOWN_METHOD = /^(?:GET|HEAD|POST|PUT|PATCH|DELETE|OPTIONS|CONNECT|TRACE)$/;
/** Probes and scrapes, and the console, which asks all the time. */
const UNTRACED = /^\/(?:readyz$|metrics$|ui\/|wdgrid\/(?:demand|sessions\/[^/]+\/screen)$)/;
const SESSION_ID = /^\/session\/([^/]+)/;

export interface ServerSpanOptions {
  readonly routes: Routable;
  readonly scheme: string;
  /** A request's path without the prefix that it is served under. */
  pathOf(request: HttpRequest): string;
  /** Has the log's lines about a session name its latest command. Not for requests that have yet to pass the guards. */
  readonly relatesSessions?: boolean;
}

/** Gives each request a span by OpenTelemetry's conventions for an HTTP server. A query may hold a token, so none is kept. */
export function serverSpans(
  tracing: Tracing,
  { routes, scheme, pathOf, relatesSessions }: ServerSpanOptions,
): Filter {
  const templates = templatesOf(routes).map((each) => ({ ...each, matcher: new UrlTemplate(each.template) }));
  const routeOf = (method: string, path: string) =>
    (path.startsWith('/session/') ? commandRoute(method, path) : undefined) ??
    templates.find(({ methods, matcher }) => methods?.includes(method) !== false && matcher.match(path))
      ?.template;

  return (next) => async (request) => {
    const path = pathOf(request);
    if (UNTRACED.test(path)) return next(request);
    const method = KNOWN_METHOD.test(request.method) ? request.method : undefined;
    const template = routeOf(request.method, path);
    const route = template && request.path.slice(0, request.path.length - path.length) + template;
    const span = tracing.start([method ?? 'HTTP', route].filter(Boolean).join(' '), {
      kind: 'server',
      parent: contextIn(request),
      attributes: {
        'http.request.method': method ?? '_OTHER',
        'http.route': route,
        'url.path': redactText(request.path, 500),
        'url.scheme': scheme,
        'user_agent.original': request.getHeader('user-agent')?.slice(0, 200),
      },
    });
    const sessionId = relatesSessions && SESSION_ID.exec(path)?.[1];
    if (sessionId) tracing.relate(sessionId, span.context);
    try {
      const reply = await next(enterSpan(request, span));
      span.set({ 'http.response.status_code': reply.status });
      span.end({ error: reply.status >= 500 ? String(reply.status) : undefined });
      return reply;
    } catch (error) {
      span.end({ error: '_OTHER' });
      throw error;
    }
  };
}
