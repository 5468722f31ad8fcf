import { Contents, type HttpRequest, jsonResponse, type Routable, Route } from '@wdgrid/http';
import { MAX_JSON_BYTES, readJsonBody } from '@wdgrid/webdriver';
import type { Gateway } from '../gateway.js';
import { sessionAttributes } from '../telemetry/session-spans.js';
import { spanOf } from '../telemetry/tracing.js';
import { answeringNotFound, encodedJson } from './answer.js';
import { numberIn, textIn } from './query.js';

/** Tests' results, and what history makes of them. Names are in the query, since proxies change slashes in a path. */
export function resultRoutes({ grid, reader, results, callerOf }: Gateway): Routable {
  const historyOf = (request: HttpRequest) => reader.of(callerOf(request));
  const answer = (path: string, ask: (request: HttpRequest) => Promise<Uint8Array>) =>
    Route.get(path).to(() => async (request) => encodedJson(await ask(request)));
  const sessionIn = (request: HttpRequest) => ({ session: textIn(request, 'session') });
  return Route.combine(
    Route.post('/wdgrid/sessions/{id}/result').to(({ id }) => async (request) => {
      const requestId = await results.report(
        callerOf(request),
        id,
        await readJsonBody(Contents.toBytes(request, MAX_JSON_BYTES)),
        request.signal,
      );
      spanOf(request)?.set(sessionAttributes(grid.state.sessions.get(requestId)));
      return jsonResponse({ value: null });
    }),
    answer('/wdgrid/builds', (request) =>
      historyOf(request).askForJson('builds', { page: numberIn(request, 'page') ?? 0 }, request.signal),
    ),
    answer('/wdgrid/report', (request) =>
      historyOf(request).askForJson('buildReport', { build: textIn(request, 'build') }, request.signal),
    ),
    answer('/wdgrid/runs', (request) =>
      historyOf(request).askForJson('testHistory', { name: textIn(request, 'name') }, request.signal),
    ),
    answer('/wdgrid/flaky', (request) => {
      const range = {
        since: numberIn(request, 'since') ?? 0,
        until: numberIn(request, 'until') ?? Number.MAX_SAFE_INTEGER,
      };
      return historyOf(request).askForJson('flakyTests', range, request.signal);
    }),
    answer('/wdgrid/history/matches', (request) =>
      historyOf(request).askForJson(
        'matches',
        { ...sessionIn(request), failed: request.query.has('failed') },
        request.signal,
      ),
    ),
    answer('/wdgrid/history/story', (request) =>
      historyOf(request).askForJson('story', sessionIn(request), request.signal),
    ),
    answer('/wdgrid/history/comparison', (request) =>
      historyOf(request).askForJson(
        'comparison',
        { ...sessionIn(request), other: request.query.get('other') ?? undefined },
        request.signal,
      ),
    ),
  ).with(answeringNotFound);
}
