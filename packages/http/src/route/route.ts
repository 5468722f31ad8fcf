import type { Filter, HttpHandler, Routable } from '../filter.js';
import type { HttpRequest } from '../message/http-request.js';
import type { HttpResponse } from '../message/http-response.js';
import { errorResponse } from '../message/shorthands.js';
import { prefixesOf, UrlPath, withoutPrefix } from './url-path.js';
import { type TemplateParams, UrlTemplate } from './url-template.js';

/** The handler for a request, or nothing. Matching and handling share one look-up. */
type Resolver = (request: HttpRequest) => HttpHandler | undefined;

export interface TemplateRouteBuilder<Template extends string> {
  to(handlerFor: (params: TemplateParams<Template>) => HttpHandler): Route;
}

/** One of the templates that a route is made of. Without methods, it takes any. */
export interface RouteTemplate {
  readonly methods: readonly string[] | undefined;
  readonly template: string;
}

const METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS'];

export abstract class Route implements Routable {
  abstract matches(request: HttpRequest): boolean;
  protected abstract handle(request: HttpRequest): HttpResponse | Promise<HttpResponse>;

  /** Serves HEAD too. */
  static get<const Template extends string>(template: Template): TemplateRouteBuilder<Template> {
    return templated(template, ['GET', 'HEAD']);
  }

  static post<const Template extends string>(template: Template): TemplateRouteBuilder<Template> {
    return templated(template, ['POST']);
  }

  static delete<const Template extends string>(template: Template): TemplateRouteBuilder<Template> {
    return templated(template, ['DELETE']);
  }

  static options<const Template extends string>(template: Template): TemplateRouteBuilder<Template> {
    return templated(template, ['OPTIONS']);
  }

  /** Whatever the method. */
  static any<const Template extends string>(template: Template): TemplateRouteBuilder<Template> {
    return templated(template);
  }

  static matching(predicate: (request: HttpRequest) => boolean): {
    to(handlerFor: () => HttpHandler): Route;
  } {
    return {
      to: (handlerFor) =>
        new ResolvedRoute((request) => (predicate(request) ? deferred(handlerFor) : undefined)),
    };
  }

  /** Mounts a route under whole segments. The route sees its requests without them. */
  static prefix(path: string): { to(route: Routable): Route } {
    if (!path.startsWith('/')) throw new TypeError(`Malformed route prefix "${path}": it must start with /`);
    const prefix = path.replace(/\/+$/, '');
    const mounted = (route: Routable) =>
      templatesOf(route).map((each) => ({ ...each, template: prefix + each.template }));
    return { to: (route) => new ResolvedRoute(prefixed(prefix, resolverOf(route)), mounted(route)) };
  }

  /** The first route that matches wins. */
  static combine(...routes: readonly (Routable | Iterable<Routable>)[]): Route {
    const all = routes.flatMap((entry) => (Symbol.iterator in entry ? [...entry] : [entry]));
    const resolvers = all.map(resolverOf);
    return new ResolvedRoute((request) => {
      for (const resolve of resolvers) {
        const handler = resolve(request);
        if (handler) return handler;
      }
      return undefined;
    }, all.flatMap(templatesOf));
  }

  /** Answers 404, or 405 if another method would match. */
  async execute(request: HttpRequest): Promise<HttpResponse> {
    return this.matches(request) ? this.handle(request) : noRoute(this, request);
  }

  with(filter: Filter): Route {
    const resolve = resolverOf(this);
    // The filter is applied once, so that it can keep state. It may rewrite the request, hence the new look-up.
    const filtered = filter((request) =>
      (resolve(request) ?? ((unmatched) => noRoute(this, unmatched)))(request),
    );
    return new ResolvedRoute((request) => resolve(request) && filtered, templatesOf(this));
  }

  fallbackTo(handlerFor: () => HttpHandler): Route {
    return Route.combine(this, Route.matching(() => true).to(handlerFor));
  }
}

class ResolvedRoute extends Route {
  readonly resolve: Resolver;

  readonly templates: readonly RouteTemplate[];

  constructor(resolve: Resolver, templates: readonly RouteTemplate[] = []) {
    super();
    this.templates = templates;
    this.resolve = resolve;
  }

  matches(request: HttpRequest): boolean {
    return this.resolve(request) !== undefined;
  }

  protected handle(request: HttpRequest): HttpResponse | Promise<HttpResponse> {
    return this.resolve(request)?.(request) ?? noRoute(this, request);
  }

  /** Not `async`, which would put a second promise around the handler's. */
  override execute(request: HttpRequest): Promise<HttpResponse> {
    try {
      return Promise.resolve(this.handle(request));
    } catch (error) {
      return Promise.reject(error);
    }
  }
}

/** In the order in which they are tried. A route that matches in a way of its own has none. */
export function templatesOf(route: Routable): readonly RouteTemplate[] {
  return route instanceof ResolvedRoute ? route.templates : [];
}

function resolverOf(route: Routable): Resolver {
  if (route instanceof ResolvedRoute) return route.resolve;
  const handler: HttpHandler = (request) => route.execute(request);
  return (request) => (route.matches(request) ? handler : undefined);
}

/** A handler is made only for a request that is executed, not for one that is merely matched. */
function deferred(handlerFor: () => HttpHandler): HttpHandler {
  return (request) => handlerFor()(request);
}

function templated<Template extends string>(
  template: Template,
  methods?: readonly string[],
): TemplateRouteBuilder<Template> {
  const urlTemplate = new UrlTemplate(template);
  return {
    to: (handlerFor) =>
      new ResolvedRoute(
        ({ method, path }) => {
          const match = methods && !methods.includes(method) ? null : urlTemplate.match(path);
          if (!match) return undefined;
          return (request) => {
            const parameters: Readonly<Record<string, string>> = match.parameters;
            for (const name in parameters) request.setAttribute(name, parameters[name]);
            return handlerFor(match.parameters)(request);
          };
        },
        [{ methods, template }],
      ),
  };
}

function prefixed(prefix: string, resolve: Resolver): Resolver {
  return (request) => {
    const path = withoutPrefix(request.path, prefix);
    if (path === undefined) return undefined;
    const inner = request
      .copy({ uri: path + request.uri.slice(request.path.length) })
      .setAttribute(UrlPath.ROUTE_PREFIX_KEY, [...prefixesOf(request), prefix]);
    const handler = resolve(inner);
    return handler && (() => handler(inner));
  };
}

function noRoute(route: Routable, request: HttpRequest): HttpResponse {
  const message = `Unable to find handler for (${request.method}) ${request.path}`;
  const allowed = METHODS.filter((method) => route.matches(request.copy({ method }))).join(', ');
  if (allowed === '') return errorResponse(404, 'unknown command', message);
  return errorResponse(405, 'unknown method', `${message}. It takes ${allowed}`).setHeader('Allow', allowed);
}
