// The toolkit by itself: a small service, and a client that calls it.
// node examples/rest-service.js
import {
  addBearerAuth,
  ClientConfig,
  Contents,
  HttpClient,
  HttpRequest,
  jsonResponse,
  Route,
  rateLimit,
  requestId,
  requireBearerAuth,
  serve,
  textResponse,
  timing,
  UrlPath,
} from 'wdgrid/http';

const notes = new Map();
const noteRoutes = Route.combine(
  Route.post('/{name}').to(({ name }) => async (request) => {
    notes.set(name, await Contents.fromJson(request));
    return jsonResponse({ location: UrlPath.relativeToContext(request, request.path) }, 201);
  }),
  Route.get('/{name}').to(
    ({ name }) =>
      () =>
        jsonResponse(notes.get(name) ?? null, notes.has(name) ? 200 : 404),
  ),
);

let isWarm = false;
const failsOnceAtFirst = (next) => (request) => {
  if (isWarm) return next(request);
  isWarm = true;
  return textResponse('Warming up', 503);
};

const server = await serve(
  Route.prefix('/api')
    .to(Route.prefix('/notes').to(noteRoutes))
    .with(requestId.andThen(requireBearerAuth('a-token')).andThen(failsOnceAtFirst))
    .fallbackTo(() => () => textResponse('Try /api/notes/NAME', 404)),
);

const client = new HttpClient(
  ClientConfig.defaultConfig()
    .baseUrl(server.url)
    .withFilter(addBearerAuth('a-token'))
    .withFilter(rateLimit({ perSecond: 20 }))
    .withRetries()
    .withFilter(requestId.andThen(timing)),
);

for (const request of [
  new HttpRequest('POST', '/api/notes/shopping').setContent(Contents.asJson(['tea'])),
  new HttpRequest('GET', '/api/notes/shopping'),
  new HttpRequest('GET', '/elsewhere'),
]) {
  const reply = await client.execute(request);
  const took = `${Math.round(reply.getAttribute('request.duration'))} ms`;
  console.log(reply.status, await Contents.string(reply), `(${took}, ${reply.getHeader('X-Request-ID')})`);
}

await client.close();
await server.close();
