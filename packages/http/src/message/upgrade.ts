import type { HttpMessage } from './http-message.js';

export const SWITCHING_PROTOCOLS = 101;

/**
 * A WebSocket is an exchange whose contents never end: the request's is what the client sends after the
 * handshake, and that of a 101 response is what the server sends. So routes and filters need nothing new.
 */
export function isWebSocketUpgrade(message: HttpMessage): boolean {
  return message.getHeader('upgrade')?.toLowerCase() === 'websocket';
}
