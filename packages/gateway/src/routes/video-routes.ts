import {
  errorResponse,
  type HttpHandler,
  HttpRequest,
  HttpResponse,
  type Routable,
  Route,
} from '@wdgrid/http';
import { SCREEN_COMMAND, SCREEN_FRAME_HEADER } from '@wdgrid/proto';
import { quoted } from '@wdgrid/webdriver';
import type { Gateway } from '../gateway.js';
import { rangeResponse } from './byte-range.js';
import { numberIn } from './query.js';

const HEADERS = {
  'X-Content-Type-Options': 'nosniff',
  'Cross-Origin-Resource-Policy': 'same-origin',
  'Cache-Control': 'no-cache',
};

/** What a session's browser showed, and what it shows now. */
export function videoRoutes(gateway: Gateway): Routable {
  return Route.combine(
    Route.get('/wdgrid/sessions/{id}/video').to(({ id }) => video(gateway, id)),
    Route.get('/wdgrid/sessions/{id}/screen').to(({ id }) => screen(gateway, id)),
  );
}

function video({ reader, videos, callerOf }: Gateway, session: string): HttpHandler {
  const missing = (why: string) =>
    errorResponse(404, 'unknown error', `The session ${quoted(session)} has no video. ${why}`);
  return async (request) => {
    const { sessionId, film, phase } = await reader
      .of(callerOf(request))
      .ask('film', { session }, request.signal);
    if (sessionId === null || !film)
      return missing(
        'It did not ask for se:recordVideo, its browser gave no frames, or it passed and only failures are kept',
      );
    const obstacle = await videos.obstacle();
    if (obstacle) return errorResponse(501, 'unknown error', `${obstacle}. The console plays the film strip`);
    const made = await videos.get(sessionId, film, phase === 'ended');
    if (!made)
      return missing(
        "Its frames are not in this gateway's store. They were never stored there, or retention has removed them",
      );
    const { extension, content } = made;
    const name = `${sessionId.replaceAll(/[^\w-]/g, '_')}.${extension}`;
    return rangeResponse(request, content, {
      ...HEADERS,
      'Content-Type': `video/${extension}`,
      'Content-Disposition': `inline; filename="${name}"`,
    });
  };
}

/** Not a command of the session: it leaves no trace, and does not keep the session alive. */
function screen({ grid, callerOf }: Gateway, sessionId: string): HttpHandler {
  return async (request) => {
    const { signal } = request;
    const path = `/session/${encodeURIComponent(sessionId)}${SCREEN_COMMAND}?after=${numberIn(request, 'after') ?? 0}`;
    await grid.requireOwn(callerOf(request), sessionId);
    const node = await grid.locate(sessionId, signal);
    const reply = await node.executeWebDriverCommand(sessionId, new HttpRequest('GET', path, { signal }));
    // Its bytes are a page's or a driver's, and are served from the console's origin.
    const number = reply.getHeader(SCREEN_FRAME_HEADER);
    const own: Record<string, string> = number
      ? { 'Content-Type': 'image/jpeg', [SCREEN_FRAME_HEADER]: number }
      : { 'Content-Type': 'application/json' };
    return new HttpResponse(reply.status, { headers: { ...HEADERS, ...own }, content: reply.content });
  };
}
