import {
  type Capabilities,
  isJsonObject,
  isLoopbackUrl,
  omit,
  type SocketKind,
  socketPath,
  socketUrl,
} from '@wdgrid/webdriver';
import { ADDRESS_CAPABILITIES, RAW_VNC } from '../endpoint/address-capabilities.js';
import { discoverCdp } from '../endpoint/discover-cdp.js';
import { bridgeVnc } from './vnc-bridge.js';

export interface SocketOptions {
  readonly enableBidi: boolean;
  readonly enableCdp: boolean;
  /** Where clients reach the grid. Without it, a socket is given as a path, which the gateway completes. */
  readonly gridUrl?: string;
}

/** Where each of a session's WebSockets leads. */
export type SocketTargets = { readonly [Kind in SocketKind]?: () => Promise<string> };

export function socketTargets(
  granted: Capabilities,
  driver: URL | undefined,
  options: SocketOptions,
): SocketTargets {
  const fixed = (url: unknown) =>
    typeof url === 'string' && /^wss?:\/\//.test(url) ? async () => url : undefined;
  const debuggerAddress = debuggerAddressIn(granted);
  // A debugger's address is on the driver's loopback, which for a distant relay is not ours.
  const discovered =
    debuggerAddress && driver && isLoopbackUrl(driver.href) ? () => discoverCdp(debuggerAddress) : undefined;
  const rawVnc = granted[RAW_VNC];
  const noVnc = granted['se:vncEnabled'] ? `ws://127.0.0.1:${granted['se:noVncPort'] ?? 7900}` : undefined;
  return {
    bidi: options.enableBidi ? fixed(granted.webSocketUrl) : undefined,
    cdp: options.enableCdp ? (fixed(granted['se:forwardCdp'] ?? granted['se:cdp']) ?? discovered) : undefined,
    vnc:
      typeof rawVnc === 'string'
        ? () => bridgeVnc(rawVnc)
        : fixed(granted['se:vnc'] ?? granted['se:vncLocalAddress'] ?? noVnc),
  };
}

/** What the client is told: the grid's addresses in place of the browser's. */
export function withGridSockets(
  { id, capabilities }: { readonly id: string; readonly capabilities: Capabilities },
  { bidi, cdp, vnc }: SocketTargets,
  { gridUrl = '' }: SocketOptions,
): Capabilities {
  const at = (kind: SocketKind) => socketUrl(gridUrl, socketPath(id, kind));
  const cdpVersion = capabilities['se:cdpVersion'] ?? capabilities.browserVersion;
  return {
    ...omit(capabilities, 'webSocketUrl', ...ADDRESS_CAPABILITIES.filter((key) => !/Enabled|Port/.test(key))),
    ...(bidi ? { webSocketUrl: at('bidi') } : { 'se:bidiEnabled': false }),
    ...(cdp ? { 'se:cdp': at('cdp'), 'se:cdpVersion': cdpVersion ?? '' } : { 'se:cdpEnabled': false }),
    ...(vnc && { 'se:vnc': at('vnc') }),
  };
}

function debuggerAddressIn(granted: Capabilities): string | undefined {
  const options =
    granted[/edge/i.test(String(granted.browserName)) ? 'ms:edgeOptions' : 'goog:chromeOptions'];
  return isJsonObject(options) && typeof options.debuggerAddress === 'string'
    ? options.debuggerAddress
    : undefined;
}
