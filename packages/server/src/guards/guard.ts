import { serverSpans } from '@wdgrid/gateway';
import {
  dumpHttpExchange,
  type Filter,
  type HttpHandler,
  type HttpRequest,
  jsonResponse,
  type Routable,
  Route,
} from '@wdgrid/http';
import { traceFieldsOf } from '@wdgrid/proto';
import { messageOf, WebDriverError } from '@wdgrid/webdriver';
import type { Logger } from 'pino';
import { withPluginRoutes } from '../plugins/plugin-wiring.js';
import type { Setup } from '../service.js';
import type { Access } from './access.js';
import { dropStraySlashes } from './stray-slashes.js';
import { checkHost, checkOrigin, publicUrlsOf, refuseFormsAndText } from './web-page-checks.js';

export interface GuardOptions extends Setup {
  readonly access: Access;
  /** The routes are served under each of these too. */
  readonly prefixes: readonly string[];
  /** They need no credentials. */
  readonly openPaths: readonly string[];
}

/** Puts an HTTP port's routes behind its checks. Every request passes them, whether or not a route has it. */
export function guard(
  builtIn: Routable,
  { config, plugins, access, prefixes, openPaths, logger, tracing }: GuardOptions,
): HttpHandler {
  const routes = withPluginRoutes(builtIn, plugins);
  // So that the URLs which the grid gives out connect whether or not a proxy takes their path off.
  const publicPaths = publicUrlsOf(config).flatMap(({ pathname }) => pathname.replace(/\/+$/, '') || []);
  const longestFirst = [...new Set([...prefixes, ...publicPaths])].sort((a, b) => b.length - a.length);
  const mounted = Route.combine(
    longestFirst.map((prefix) => Route.prefix(prefix).to(routes)),
    routes,
  );
  const pathOf = ({ path }: HttpRequest) =>
    path.slice(longestFirst.find((prefix) => path.startsWith(`${prefix}/`))?.length);

  const outermostFirst = [
    tracing &&
      serverSpans(tracing, {
        routes,
        pathOf,
        scheme: config.httpsCertificate || config.httpsSelfSigned ? 'https' : 'http',
      }),
    config.httpLogs && logExchanges(logger),
    !access.isGuarded && checkHost(config),
    checkOrigin(config),
    replyWithW3cErrors(logger),
    dropStraySlashes(mounted, pathOf),
    access.authenticate(openPaths, pathOf),
    config.checkContentType && !config.relaxChecks && refuseFormsAndText,
    ...plugins.flatMap(({ filters = [] }) => filters),
  ];
  return outermostFirst.reduceRight<HttpHandler>(
    (next, filter) => (filter ? filter(next) : next),
    (request) => mounted.execute(request),
  );
}

const traceOf = (request: HttpRequest) => traceFieldsOf(request.getHeader('traceparent'));

function logExchanges(logger: Logger): Filter {
  return (next) => (request) =>
    dumpHttpExchange(logger.child(traceOf(request)), { level: 'info', maxContentBytes: 0 })(next)(request);
}

/** Where errors become replies. */
function replyWithW3cErrors(logger: Logger): Filter {
  return (next) => async (request) => {
    try {
      return await next(request);
    } catch (cause) {
      const isExpected = cause instanceof WebDriverError;
      if (!isExpected && !request.signal.aborted)
        logger.error({ err: cause, path: request.path, ...traceOf(request) }, 'A request failed');
      const error = isExpected ? cause : new WebDriverError('unknown error', messageOf(cause));
      return jsonResponse(error.toBody(), error.status);
    }
  };
}
