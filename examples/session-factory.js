// A "browser" that is no process at all: it fetches pages, and answers three commands itself.
// wdgrid standalone --plugin ./examples/session-factory.js
import { randomUUID } from 'node:crypto';
import { definePlugin } from 'wdgrid';
import { Contents, jsonResponse, Route } from 'wdgrid/http';

export function textBrowser() {
  let source = '';
  const routes = Route.combine(
    Route.post('/session/{id}/url').to(() => async (request) => {
      const { url } = await Contents.fromJson(request);
      source = await (await fetch(url, { signal: request.signal })).text();
      return jsonResponse({ value: null });
    }),
    Route.get('/session/{id}/title').to(
      () => () => jsonResponse({ value: /<title>(.*?)</s.exec(source)?.[1] ?? '' }),
    ),
    Route.delete('/session/{id}').to(() => () => jsonResponse({ value: null })),
  );
  return (request) => routes.execute(request);
}

export default definePlugin({
  name: 'text-browser',
  sessionFactories: [
    {
      stereotype: { browserName: 'text' },
      isSupporting: ({ browserName }) => browserName === 'text',
      create: ({ capabilities }) => ({
        id: randomUUID(),
        capabilities,
        startTime: new Date(),
        execute: textBrowser(),
        stop() {},
      }),
    },
  ],
});
