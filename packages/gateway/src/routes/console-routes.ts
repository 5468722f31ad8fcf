import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { decodeSnapshot, sees } from '@wdgrid/engine';
import {
  errorResponse,
  type Filter,
  type HttpHandler,
  type HttpRequest,
  HttpResponse,
  jsonResponse,
  type Routable,
  Route,
} from '@wdgrid/http';
import type { Gateway } from '../gateway.js';
import type { Publish } from '../sessions/publish.js';
import { overviewOf } from '../views/overview.js';
import { encodedJson } from './answer.js';
import { numberIn } from './query.js';

const ASSETS = {
  'index.html': 'text/html',
  'app.js': 'text/javascript',
  'vnc.js': 'text/javascript',
  'app.css': 'text/css',
  'icon.svg': 'image/svg+xml',
};

const PAGE_HEADERS = {
  'Content-Security-Policy':
    "default-src 'self'; img-src 'self' blob: data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  'X-Content-Type-Options': 'nosniff',
  'Cache-Control': 'no-cache',
};

export interface ConsoleOptions {
  /** Where the built page is. */
  readonly assetsDir: string;
  /** The path under which the request's client reaches the grid. */
  basePath(request: HttpRequest): string;
}

/** The console's page, and the routes that only it uses. */
export function consoleRoutes(
  gateway: Gateway,
  { assetsDir, basePath }: ConsoleOptions,
  { forManagement, publish }: { readonly forManagement: Filter; readonly publish: Publish },
): Routable {
  const redirect: HttpHandler = (request) =>
    new HttpResponse(302).setHeader('Location', `${basePath(request)}/ui/`.replace(/^\/+/, '/'));
  const assets = Object.entries(ASSETS).map(([name, type]) =>
    Route.get(`/ui/${name.replace('index.html', '')}`).to(() => async () => {
      const headers = { ...PAGE_HEADERS, 'Content-Type': `${type}; charset=utf-8` };
      return new HttpResponse(200, { headers, content: await readFile(join(assetsDir, name)) });
    }),
  );
  return Route.combine(
    ['/', '/ui', '/grid/console'].map((path) => Route.get(path).to(() => redirect)),
    assets,
    Route.prefix('/ui/api').to(apiRoutes(gateway)),
    // Not under that prefix, which would become part of the sockets' addresses.
    Route.get('/ui/api/sessions/{query}').to(({ query }) => async (request) => {
      const { sessionId, granted, rest } = await gateway.reader
        .of(gateway.callerOf(request))
        .ask('encodedStory', { session: query }, request.signal);
      const first = JSON.stringify({
        granted: granted && publish(request, sessionId ?? '', granted, undefined, true),
      });
      return encodedJson(Buffer.concat([Buffer.from(`${first.slice(0, -1)},`), rest.subarray(1)]));
    }),
    Route.post('/ui/api/nodes/{id}/drain')
      .to(
        ({ id }) =>
          async () =>
            jsonResponse({ value: await gateway.grid.operations.drainNode(id) }),
      )
      .with(forManagement)
      .with(forbidInstead),
  );
}

/** A 401 would make the browser forget the user's password. */
const forbidInstead: Filter = (next) => async (request) => {
  const response = await next(request);
  return response.status === 401 ? response.setStatus(403) : response;
};

function apiRoutes({ grid, reader, liveFeed, videos, callerOf }: Gateway): Routable {
  const historyOf = (request: HttpRequest) => reader.of(callerOf(request));
  return Route.combine(
    Route.get('/live').to(() => (request) => {
      const content = liveFeed.watch(callerOf(request));
      const headers = {
        'Content-Type': 'text/event-stream',
        'Cache-Control': 'no-cache',
        'X-Accel-Buffering': 'no',
      };
      return content
        ? new HttpResponse(200, { headers, content })
        : errorResponse(503, 'unknown error', 'Too many consoles are open');
    }),
    Route.get('/overview').to(() => async (request) => {
      const time = numberIn(request, 'at') ?? Date.now();
      return jsonResponse(
        overviewOf(
          callerOf(request),
          decodeSnapshot(await historyOf(request).ask('state', { time }, request.signal)),
          time,
        ),
      );
    }),
    Route.get('/activity').to(() => async (request) => {
      const until = Date.now();
      const range = { since: until - (numberIn(request, 'ms') ?? 0), until };
      return encodedJson(await historyOf(request).askForJson('activity', range, request.signal));
    }),
    Route.get('/sessions').to(() => async (request) => {
      const { query, signal } = request;
      const { page: pageToken = '', ...filter } = Object.fromEntries(query);
      const options = { filter, includesEnded: true, pageSize: 50, pageToken };
      return encodedJson(await historyOf(request).askForJson('sessions', options, signal));
    }),
    Route.get('/video').to(() => async () => jsonResponse({ obstacle: (await videos.obstacle()) ?? null })),
    Route.delete('/sessions/{requestId}').to(({ requestId }) => async (request) => {
      const isOwn = sees(callerOf(request), grid.state.sessions.get(requestId));
      return jsonResponse({
        value: isOwn && (await grid.operations.kill(requestId, 'it was ended in the console')),
      });
    }),
  );
}
