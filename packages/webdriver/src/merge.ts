import { type Capabilities, isAppRequest, isJsonObject, objectOf, omit, textOf } from './capabilities.js';
import { GRID_OPTIONS_KEY } from './grid-options.js';

const FIREFOX_OPTIONS = 'moz:firefoxOptions';
const VENDOR_OPTIONS = new Map([
  ['chrome', 'goog:chromeOptions'],
  ['microsoftedge', 'ms:edgeOptions'],
  ['firefox', FIREFOX_OPTIONS],
]);

/** The capability that holds a browser's arguments and binary. */
export function vendorOptionsKey(browserName: unknown): string | undefined {
  return VENDOR_OPTIONS.get(textOf(browserName).toLowerCase());
}

/** What a driver that the node launches is asked for. The slot has settled the version and the platform. */
export function driverCapabilities(stereotype: Capabilities, wanted: Capabilities): Capabilities {
  const key = vendorOptionsKey(stereotype.browserName);
  const merged = key
    ? { ...stereotype, ...wanted, [key]: mergeOptions(key, objectOf(stereotype[key]), objectOf(wanted[key])) }
    : wanted;
  // Drivers compare the name exactly, and the request may have it in another case.
  const named = { ...merged, browserName: stereotype.browserName ?? wanted.browserName };
  return omit(named, 'platformName', 'browserVersion', 'se:remoteUrl', GRID_OPTIONS_KEY);
}

/** What a relay's endpoint is asked for. The stereotype wins, since it is the operator's word on the device. */
export function relayCapabilities(stereotype: Capabilities, wanted: Capabilities): Capabilities {
  const dropped = isAppRequest(wanted) ? ['browserName'] : [];
  return omit({ ...wanted, ...stereotype }, GRID_OPTIONS_KEY, 'se:remoteUrl', ...dropped);
}

/** What the client is told: its request, overlaid with the driver's answer. */
export function clientCapabilities(
  stereotype: Capabilities,
  wanted: Capabilities,
  granted: Capabilities,
): Capabilities {
  const labels = Object.entries(stereotype).filter(([key]) => key.startsWith('se:'));
  const settled = Object.entries({
    platformName: stereotype.platformName || granted.platformName,
    browserVersion: granted.browserVersion ?? stereotype.browserVersion,
  }).filter(([, value]) => value !== undefined);
  return omit(
    { ...Object.fromEntries(labels), ...wanted, ...granted, ...Object.fromEntries(settled) },
    'se:remoteUrl',
  );
}

function mergeOptions(key: string, slot: Capabilities, request: Capabilities): Capabilities {
  const merged: Record<string, unknown> = { ...slot, ...request };
  for (const list of ['args', 'extensions']) {
    const [first, second] = [slot[list], request[list]];
    if (Array.isArray(first) && Array.isArray(second)) {
      merged[list] = [...first, ...second.filter((item) => !first.includes(item))];
    }
  }
  if (key === FIREFOX_OPTIONS && isJsonObject(slot.prefs))
    merged.prefs = { ...slot.prefs, ...objectOf(request.prefs) };
  if (slot.binary !== undefined) merged.binary = slot.binary;
  return merged;
}
