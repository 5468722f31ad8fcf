import { type Capabilities, isTrue, objectOf, textOf } from './capabilities.js';
import { quoted } from './errors.js';

export const SELENOID_OPTIONS = 'selenoid:options';

const FOR_ANY_BROWSER = ['name', 'build', 'tags', 'enableVideo', 'sessionTimeout'];
const FOR_CONTAINERS = ['enableVNC', 'screenResolution', 'timeZone'];
const UNIT_MS = { h: 3_600_000, m: 60_000, s: 1_000, ms: 1 };

export const selenoidOptionsOf = (capabilities: Capabilities) => objectOf(capabilities[SELENOID_OPTIONS]);

/** How long the session asks to be allowed to idle. It is written as Go writes a duration: `90s`, `1h30m`. */
export function idleTimeoutMsOf(capabilities: Capabilities): number | undefined {
  const text = textOf(selenoidOptionsOf(capabilities).sessionTimeout);
  if (!/^(?:\d{1,9}(?:\.\d{1,9})?(?:h|ms|m|s)){1,4}$/.test(text)) return undefined;
  const parts = [...text.matchAll(/([\d.]+)(\D+)/g)];
  const ms = parts.reduce(
    (sum, [, count, unit]) => sum + Number(count) * UNIT_MS[unit as keyof typeof UNIT_MS],
    0,
  );
  return Math.round(ms) || undefined;
}

/** Says which of the request's `selenoid:options` have no effect. One that is off asks for nothing. */
export function notesOnSelenoidOptions(capabilities: Capabilities, isInContainer: boolean): string[] {
  const given = Object.entries(selenoidOptionsOf(capabilities)).flatMap(([key, value]) => (value ? key : []));
  const unknown = given.filter((key) => !FOR_ANY_BROWSER.includes(key) && !FOR_CONTAINERS.includes(key));
  const needContainer = isInContainer ? [] : given.filter((key) => FOR_CONTAINERS.includes(key));
  const list = (keys: string[]) => keys.slice(0, 20).map(quoted).join(', ');
  return [
    unknown.length > 0 && `These ${SELENOID_OPTIONS} have no effect in wdgrid: ${list(unknown)}`,
    needContainer.length > 0 &&
      `These ${SELENOID_OPTIONS} need a browser in a container: ${list(needContainer)}`,
    given.includes('sessionTimeout') &&
      idleTimeoutMsOf(capabilities) === undefined &&
      `sessionTimeout was not used: expected a duration such as 90s or 1h30m`,
  ].filter((note) => note !== false);
}

export const wantsVnc = (capabilities: Capabilities) => isTrue(selenoidOptionsOf(capabilities).enableVNC);
