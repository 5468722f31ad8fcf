import type { HttpMessage } from '../message/http-message.js';
import { isWebSocketUpgrade } from '../message/upgrade.js';

const FOR_ONE_HOP = new Set([
  'connection',
  'keep-alive',
  'http2-settings',
  'te',
  'trailer',
  'transfer-encoding',
  'upgrade',
  'proxy-authorization',
  'proxy-authenticate',
  'proxy-connection',
  'host',
  'expect',
  'date',
  'server',
]);

/** The headers that a proxy passes on, as names and values, alternating. */
export function endToEndHeaders(message: HttpMessage, dropped?: ReadonlySet<string>): string[] {
  const { rawHeaders } = message;
  const listed = message
    .getHeader('connection')
    ?.toLowerCase()
    .split(/\s*,\s*/);
  const kept: string[] = [];
  for (let index = 0; index < rawHeaders.length; index += 2) {
    const name = rawHeaders[index] ?? '';
    const key = name.toLowerCase();
    if (!FOR_ONE_HOP.has(key) && !listed?.includes(key) && !dropped?.has(key))
      kept.push(name, rawHeaders[index + 1] ?? '');
  }
  if (listed?.includes('upgrade') && isWebSocketUpgrade(message))
    kept.push('Connection', 'Upgrade', 'Upgrade', 'websocket');
  return kept;
}
