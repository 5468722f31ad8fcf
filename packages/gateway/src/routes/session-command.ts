import { type HttpHandler, isWebSocketUpgrade } from '@wdgrid/http';
import type { Gateway } from '../gateway.js';

export function sessionCommand({ commands, callerOf }: Gateway, sessionId: string): HttpHandler {
  return (request) => {
    const replied = commands.execute(callerOf(request), sessionId, request);
    if (!isWebSocketUpgrade(request)) return replied;
    // As Selenium Grid refuses a WebSocket of an unknown session.
    return replied.then((reply) => (reply.status === 404 ? reply.setStatus(400) : reply));
  };
}
