import { type Capabilities, isJsonObject, omit, textOf } from '@wdgrid/webdriver';
import { ADDRESS_CAPABILITIES, RAW_VNC } from '../../endpoint/address-capabilities.js';
import { SELENOID_PORTS } from './session-needs.js';

const CHROMIUM_OPTIONS = ['goog:chromeOptions', 'ms:edgeOptions'];

/**
 * What a container has granted, with the addresses at which the node reaches its sockets. Those that it names are on its own
 * loopback or network, and here would lead to something else, so none is kept.
 */
export function withReachableSockets(
  granted: Capabilities,
  port: number,
  addresses: Readonly<Record<number, string>>,
): Capabilities {
  const server = addresses[port] ?? '';
  const onServer = (given: unknown, isDrivers = false) => {
    const url = URL.parse(textOf(given));
    // Selenium's server passes all of its sockets on. ChromeDriver has BiDi on its own port, and geckodriver on another.
    const isServed =
      url &&
      (/\/se\/\w+$/.test(url.pathname) ||
        (isDrivers && (url.port === String(port) || server.endsWith(`:${url.port}`))));
    return isServed ? `ws://${server}${url.pathname}` : undefined;
  };
  const [devtools, vnc] = [addresses[SELENOID_PORTS.devtools], addresses[SELENOID_PORTS.vnc]];
  const chromium = CHROMIUM_OPTIONS.flatMap((key) => {
    const options = granted[key];
    return isJsonObject(options) ? [[key, omit(options, 'debuggerAddress')]] : [];
  });
  const sockets = Object.entries({
    webSocketUrl: onServer(granted.webSocketUrl, true),
    'se:cdp':
      onServer(granted['se:cdp']) ??
      (devtools && chromium.length > 0 ? `ws://${devtools}/browser` : undefined),
    'se:cdpVersion': granted['se:cdpVersion'],
    'se:vnc': onServer(granted['se:vnc']),
    [RAW_VNC]: vnc,
  }).filter(([, value]) => value !== undefined);
  const hasVnc = sockets.some(([key]) => key === 'se:vnc' || key === RAW_VNC);
  return {
    ...omit(granted, ...ADDRESS_CAPABILITIES, 'webSocketUrl', 'moz:debuggerAddress'),
    ...Object.fromEntries([...chromium, ...sockets]),
    ...(hasVnc && { 'se:vncEnabled': true }),
  };
}
