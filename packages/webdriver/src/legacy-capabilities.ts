import { isForDevice } from './appium-options.js';
import { type Capabilities, isJsonObject, isTrue, mapValues, omit, textOf } from './capabilities.js';
import { quoted } from './errors.js';
import { withNotes } from './notes.js';
import { SELENOID_OPTIONS, selenoidOptionsOf } from './selenoid-options.js';

/** Marks a request that came with no W3C form, since its client may know no W3C commands either. */
export const JSON_WIRE = 'wdgrid:jsonWire';

const RENAMED = new Map([
  ['version', 'browserVersion'],
  ['platform', 'platformName'],
  ['acceptSslCerts', 'acceptInsecureCerts'],
  ['unexpectedAlertBehaviour', 'unhandledPromptBehavior'],
  ['pageLoadingStrategy', 'pageLoadStrategy'],
  ['chromeOptions', 'goog:chromeOptions'],
  ['edgeOptions', 'ms:edgeOptions'],
  ['firefoxOptions', 'moz:firefoxOptions'],
  ['name', 'se:name'],
]);

/** Those that have become an entry of a browser's options: the capability, and the entry. */
const MOVED = new Map([
  ['firefox_profile', ['moz:firefoxOptions', 'profile']],
  ['firefox_binary', ['moz:firefoxOptions', 'binary']],
  ['chrome.binary', ['goog:chromeOptions', 'binary']],
  ['chrome.switches', ['goog:chromeOptions', 'args']],
  ['chrome.prefs', ['goog:chromeOptions', 'prefs']],
]);
const IE_OPTION =
  /^(?:ie\..+|ignoreProtectedModeSettings|ignoreZoomSetting|initialBrowserUrl|requireWindowFocus|enablePersistentHover|elementScrollBehavior|browserAttachTimeout)$/;

const SELENOID_OPTION = /^(?:enableVNC|enableVideo|screenResolution|timeZone|sessionTimeout)$/;

const holderOf = (key: string) =>
  IE_OPTION.test(key) ? 'se:ieOptions' : SELENOID_OPTION.test(key) ? SELENOID_OPTIONS : undefined;

/** What old clients send unasked, and every W3C driver simply does. */
const IMPLIED =
  /^(?:javascriptEnabled|takesScreenshot|cssSelectorsEnabled|handlesAlerts|nativeEvents|rotatable|marionette|(?:database|locationContext|applicationCache|browserConnection|webStorage)Enabled|(?:allow|force)W3C)$/;
const APPIUM_KEY = /^(?:app|appPackage|bundleId|automationName|deviceName|udid)$/;

/** The JSON Wire Protocol's capabilities in W3C's terms. The result has yet to be validated. */
export function translateLegacy(desired: Capabilities, standardKeys: readonly string[]): Capabilities {
  if (desired.javascriptEnabled === false)
    throw new Error('No W3C driver turns JavaScript off by javascriptEnabled');
  const entries = Object.entries(desired).filter(([, value]) => value !== null && value !== '');
  const isW3c = (key: string) => key.includes(':') || standardKeys.includes(key);
  const isAppium = isForDevice(desired) || entries.some(([key]) => APPIUM_KEY.test(key));
  const logs = /edge/i.test(textOf(desired.browserName)) ? 'ms:loggingPrefs' : 'goog:loggingPrefs';

  // A key in W3C's spelling outranks its older one.
  const result = new Map(entries.filter(([key]) => isW3c(key)));
  const add = (key: string, value: unknown) => {
    const present = result.get(key);
    result.set(
      key,
      isJsonObject(value) && isJsonObject(present) ? { ...value, ...present } : (present ?? value),
    );
  };
  const ignored: string[] = [];
  for (const [key, value] of entries.filter(([key]) => !isW3c(key) && !IMPLIED.test(key))) {
    const renamed = key === 'loggingPrefs' ? logs : RENAMED.get(key);
    const [holder, entry] = MOVED.get(key) ?? [holderOf(key), key];
    if (renamed) add(renamed, value);
    else if (holder && entry) add(holder, { [entry]: value });
    else if (isAppium) add(`appium:${key}`, value);
    else ignored.push(key);
  }

  const note = `These desiredCapabilities have no W3C form, and were left out: ${ignored.map(quoted).join(', ')}`;
  return withNotes(mapValues(Object.fromEntries(result), translateValue), ignored.length > 0 ? [note] : []);
}

/** Selenoid reads its options from the older form, which a client that sends both cannot repeat in W3C's. */
export function withLegacySelenoidOptions(capabilities: Capabilities, desired: Capabilities): Capabilities {
  const legacy = Object.entries(desired).filter(
    ([key, value]) => SELENOID_OPTION.test(key) && value !== null,
  );
  if (legacy.length === 0) return capabilities;
  return {
    ...capabilities,
    [SELENOID_OPTIONS]: { ...Object.fromEntries(legacy), ...selenoidOptionsOf(capabilities) },
  };
}

function translateValue(key: string, value: unknown): unknown {
  switch (key) {
    case 'browserVersion':
      return typeof value === 'number' ? String(value) : value;
    case 'platformName':
      return /^any$/i.test(textOf(value)) ? undefined : value;
    case 'acceptInsecureCerts':
      return typeof value === 'string' ? isTrue(value) : value;
    case 'goog:chromeOptions':
    case 'ms:edgeOptions':
      return isJsonObject(value) ? omit(value, 'w3c') : value;
    case 'proxy':
      return isJsonObject(value) ? translateProxy(value) : value;
    default:
      return value;
  }
}

/** Old clients write its type in capitals, its exceptions as one text, and every field that is not set. */
function translateProxy(proxy: Capabilities): Capabilities {
  const { proxyType, noProxy } = proxy;
  const fields = Object.entries({
    ...omit(proxy, 'class', 'autodetect'),
    proxyType: textOf(proxyType).toLowerCase(),
    noProxy: typeof noProxy === 'string' ? noProxy.split(/[\s,]+/).filter(Boolean) : noProxy,
  });
  return Object.fromEntries(fields.filter(([, value]) => (value ?? '') !== ''));
}
