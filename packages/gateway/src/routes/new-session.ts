import { type HttpHandler, type HttpRequest, jsonResponse } from '@wdgrid/http';
import { type Capabilities, MAX_NEW_SESSION_BYTES, parseNewSession } from '@wdgrid/webdriver';
import type { Sessions } from '../sessions/sessions.js';
import { readJson } from './read-json.js';

/** Completes the addresses of a new session's WebSockets. `remoteUrl` is where the client says that the grid is. */
export type Publish = (
  request: HttpRequest,
  sessionId: string,
  capabilities: Capabilities,
  remoteUrl?: unknown,
) => Capabilities;

export function newSession(sessions: Sessions, publish: Publish): HttpHandler {
  return async (request) => {
    const alternatives = parseNewSession(await readJson(request, MAX_NEW_SESSION_BYTES));
    const { sessionId, capabilities } = await sessions.create({ alternatives, signal: request.signal });
    const published = publish(request, sessionId, capabilities, alternatives[0]?.['se:remoteUrl']);
    return jsonResponse({ value: { sessionId, capabilities: published } });
  };
}
