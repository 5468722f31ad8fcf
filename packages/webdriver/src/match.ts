import { isDeepStrictEqual } from 'node:util';
import { type Capabilities, isAppRequest, isTrue, textOf } from './capabilities.js';
import { platformFits } from './platforms.js';
import { versionFits } from './versions.js';

/** These configure a driver or the grid, and say nothing about which slot is wanted. */
const NOT_COMPARED = /^(?:goog|moz|ms|safari|se|wdgrid):|options/i;

export function slotMatches(stereotype: Capabilities, wanted: Capabilities): boolean {
  return Object.keys(wanted).length > 0 && findMismatch(stereotype, wanted) === undefined;
}

/** The first capability that the slot does not meet, taking the browser first. */
export function findMismatch(stereotype: Capabilities, wanted: Capabilities): string | undefined {
  if (!isAppRequest(wanted)) {
    const name = textOf(wanted.browserName);
    if (name !== '' && !isSame(name, stereotype.browserName)) return 'browserName';
    const version = textOf(wanted.browserVersion);
    const isAnyVersion = version === '' || version === 'stable';
    if (!isAnyVersion && !versionFits(version, textOf(stereotype.browserVersion))) return 'browserVersion';
  }
  if (!platformFits(textOf(wanted.platformName), textOf(stereotype.platformName))) return 'platformName';
  return Object.keys(wanted).find((key) => !fits(key, wanted[key], stereotype[key]));
}

function fits(key: string, asked: unknown, offered: unknown): boolean {
  if (key === 'browserName' || key === 'browserVersion' || key === 'platformName') return true;
  if (key === 'se:downloadsEnabled') return !isTrue(asked) || isTrue(offered);
  if (key.includes('platformVersion')) return isDeepStrictEqual(asked, offered);
  return offered === undefined || offered === null || NOT_COMPARED.test(key) || isSame(asked, offered);
}

function isSame(asked: unknown, offered: unknown): boolean {
  return typeof asked === 'string' && typeof offered === 'string'
    ? asked.toLowerCase() === offered.toLowerCase()
    : isDeepStrictEqual(asked, offered);
}
