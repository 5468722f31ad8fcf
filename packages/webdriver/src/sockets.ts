import type { Capabilities } from './capabilities.js';

/** The capability that gives each of a session's WebSockets. */
const SOCKET_CAPABILITIES = { bidi: 'webSocketUrl', cdp: 'se:cdp', vnc: 'se:vnc' } as const;

export type SocketKind = keyof typeof SOCKET_CAPABILITIES;

export const socketPath = (sessionId: string, kind: string) =>
  `/session/${encodeURIComponent(sessionId)}/se/${kind}`;

/** Replaces the address of each WebSocket that the capabilities give. */
export function mapSocketUrls(
  capabilities: Capabilities,
  replace: (url: string, kind: string) => string,
): Capabilities {
  const replaced = Object.entries(SOCKET_CAPABILITIES).flatMap(([kind, key]) => {
    const url = capabilities[key];
    return typeof url === 'string' ? [[key, replace(url, kind)]] : [];
  });
  return { ...capabilities, ...Object.fromEntries(replaced) };
}

/** `base` is an HTTP URL, perhaps with a path. */
export const socketUrl = (base: string, path: string) =>
  base.replace(/^http/, 'ws').replace(/\/+$/, '') + path;
