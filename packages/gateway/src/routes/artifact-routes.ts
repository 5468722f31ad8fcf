import { OPERATOR } from '@wdgrid/engine';
import { INERT_POLICY, inertPage, isPageSnapshot } from '@wdgrid/history';
import { errorResponse, HttpResponse, type Routable, Route } from '@wdgrid/http';
import { quoted } from '@wdgrid/webdriver';
import type { Gateway } from '../gateway.js';
import { ownSessionIds } from './own-session-ids.js';

/** The page under test chose these bytes, or an agent that lies, and they are served from the console's origin. */
const HEADERS = {
  'Content-Security-Policy': `sandbox; ${INERT_POLICY}; frame-ancestors 'self'`,
  'X-Content-Type-Options': 'nosniff',
  'X-DNS-Prefetch-Control': 'off',
  'Referrer-Policy': 'no-referrer',
  'Cross-Origin-Resource-Policy': 'same-origin',
  'Cache-Control': 'private, max-age=3600',
  Vary: 'Accept, Authorization',
};

/** A session's screenshots, page snapshots and frames. */
export function artifactRoutes(gateway: Gateway): Routable {
  const { reader, callerOf } = gateway;
  return Route.get('/wdgrid/sessions/{id}/artifacts/{name}').to(({ id, name }) => async (request) => {
    const caller = callerOf(request);
    const isOwn =
      caller === OPERATOR || (await ownSessionIds(gateway, caller, id, request.signal)).length > 0;
    const stored = isOwn && (await reader.read(({ artifacts }) => artifacts.get(id, name)));
    if (!stored)
      return errorResponse(
        404,
        'unknown error',
        `The session ${quoted(id)} has no artifact ${quoted(name)} in this gateway's store. It was never stored there, or retention has removed it`,
      );
    const isPage = isPageSnapshot(name);
    // A browser asks for HTML by name. A program gets the bytes as they were stored.
    const isShown = isPage && request.getHeader('accept')?.includes('text/html');
    return new HttpResponse(200, {
      headers: {
        ...HEADERS,
        'Content-Type': isPage
          ? 'text/html; charset=utf-8'
          : name.endsWith('.jpg')
            ? 'image/jpeg'
            : 'video/x-motion-jpeg',
      },
      content: isShown ? inertPage(stored) : stored,
    });
  });
}
