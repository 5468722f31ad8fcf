// This is `wdgrid/http`. What stands here is promised for good.
export { ClientConfig, type ClientSettings } from './client/client-config.js';
export { HttpClient } from './client/http-client.js';
export { type ChainableFilter, type Filter, filter, type HttpHandler, type Routable } from './filter.js';
export {
  addBasicAuth,
  addBearerAuth,
  requireBasicAuth,
  requireBearerAuth,
} from './filters/authentication.js';
export { type DumpLogger, type DumpOptions, dumpHttpExchange } from './filters/dump-exchange.js';
export { type RateLimitOptions, rateLimit } from './filters/rate-limit.js';
export { requestId } from './filters/request-id.js';
export { type RetryOptions, retryRequest } from './filters/retry.js';
export { timing } from './filters/timing.js';
export { addSeleniumUserAgent, USER_AGENT } from './filters/user-agent.js';
export { Contents, ContentTooLargeError } from './message/contents.js';
export type { Content, HeaderInit } from './message/http-message.js';
export { HttpRequest } from './message/http-request.js';
export { HttpResponse } from './message/http-response.js';
export { jsonResponse, textResponse } from './message/shorthands.js';
export { Route } from './route/route.js';
export { UrlPath } from './route/url-path.js';
export { type TemplateParams, UrlTemplate } from './route/url-template.js';
export { type HttpServer, type ServeOptions, serve } from './server/serve.js';
