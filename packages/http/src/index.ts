export { ClientConfig } from './client/client-config.js';
export { HttpClient } from './client/http-client.js';
export { type ChainableFilter, type Filter, filter, type HttpHandler, type Routable } from './filter.js';
export {
  addBasicAuth,
  addBearerAuth,
  authorizes,
  type Credentials,
  matchesAny,
  requireAuth,
  requireBasicAuth,
  requireBearerAuth,
} from './filters/authentication.js';
export { type DumpLogger, type DumpOptions, dumpHttpExchange } from './filters/dump-exchange.js';
export { addSeleniumUserAgent, USER_AGENT } from './filters/user-agent.js';
export { SMALL_BODY_BYTES } from './message/body-collector.js';
export { Contents, ContentTooLargeError } from './message/contents.js';
export type { Content, HeaderInit } from './message/http-message.js';
export { HttpRequest } from './message/http-request.js';
export { HttpResponse } from './message/http-response.js';
export { passOn } from './message/pass-on.js';
export { errorResponse, jsonResponse, textResponse } from './message/responses.js';
export { isWebSocketUpgrade, SWITCHING_PROTOCOLS } from './message/upgrade.js';
export { Route } from './route/route.js';
export { UrlPath } from './route/url-path.js';
export { type TemplateParams, UrlTemplate } from './route/url-template.js';
export { type HttpServer, type ServeOptions, serve } from './server/serve.js';
