import { type HttpHandler, isWebSocketUpgrade } from '@wdgrid/http';
import type { Commands } from '../commands/commands.js';

export function sessionCommand(commands: Commands, sessionId: string): HttpHandler {
  return async (request) => {
    const reply = await commands.execute(sessionId, request);
    // As Selenium Grid refuses a WebSocket of an unknown session.
    return reply.status === 404 && isWebSocketUpgrade(request) ? reply.setStatus(400) : reply;
  };
}
