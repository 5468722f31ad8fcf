import { Contents, type HttpHandler, type HttpRequest, jsonResponse } from '@wdgrid/http';
import { MAX_NEW_SESSION_BYTES, notCreated, parseNewSession, readJsonBody } from '@wdgrid/webdriver';
import type { Publish } from '../sessions/publish.js';
import type { Sessions } from '../sessions/sessions.js';

/** A request is held whole until it is served, and with extensions each runs to tens of megabytes. */
const MAX_HELD_BYTES = 1024 * 1024 * 1024;

export function newSession(sessions: Sessions, publish: Publish): HttpHandler {
  let heldBytes = 0;
  return async (request) => {
    const size = largeSizeOf(request);
    if (heldBytes + size > MAX_HELD_BYTES)
      throw notCreated(`The large requests that wait here have reached the limit of ${MAX_HELD_BYTES} bytes`);
    heldBytes += size;
    try {
      const alternatives = parseNewSession(
        await readJsonBody(Contents.toBytes(request, MAX_NEW_SESSION_BYTES)),
      );
      // The bytes would stay for as long as the request waits.
      if (size > 0) request.setContent(new Uint8Array());
      const { sessionId, capabilities } = await sessions.create({ alternatives, signal: request.signal });
      const published = publish(request, sessionId, capabilities, alternatives[0]?.['se:remoteUrl']);
      return jsonResponse({ value: { sessionId, capabilities: published } });
    } finally {
      heldBytes -= size;
    }
  };
}

/** Small requests do not count, so that large ones cannot shut them out. */
function largeSizeOf(request: HttpRequest): number {
  if (request.content instanceof Uint8Array) return 0;
  return Math.min(
    Number(request.getHeader('content-length') ?? MAX_NEW_SESSION_BYTES),
    MAX_NEW_SESSION_BYTES,
  );
}
