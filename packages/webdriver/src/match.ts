import { isDeepStrictEqual } from 'node:util';
import { type Capabilities, isAppRequest, isTrue, textOf } from './capabilities.js';
import { platformFits } from './platforms.js';
import { versionFits } from './versions.js';

/** These configure a driver or the grid, and say nothing about which slot is wanted. */
const NOT_COMPARED = /^(?:goog|moz|ms|safari|se|wdgrid):|options/i;

/** Whether a slot with this stereotype can serve a request. */
export type SlotMatcher = (stereotype: Capabilities, wanted: Capabilities) => boolean;

export const slotMatches: SlotMatcher = (stereotype, wanted) =>
  Object.keys(wanted).length > 0 && findMismatch(stereotype, wanted) === undefined;

/** Also needs each custom label of the request to be on the slot. */
export const slotMatchesStrictly: SlotMatcher = (stereotype, wanted) =>
  slotMatches(stereotype, wanted) && findMissingLabel(stereotype, wanted) === undefined;

/** Without what neither matcher looks at, such as a test's name. */
export function matchedPart(capabilities: Capabilities): Capabilities {
  const isMatched = (key: string) =>
    !NOT_COMPARED.test(key) || key === 'se:downloadsEnabled' || key.includes('platformVersion');
  return Object.fromEntries(Object.entries(capabilities).filter(([key]) => isMatched(key)));
}

/** Appium's capabilities configure a session, and are no labels. */
export function findMissingLabel(stereotype: Capabilities, wanted: Capabilities): string | undefined {
  const isLabel = (key: string) => key.includes(':') && !NOT_COMPARED.test(key) && !key.startsWith('appium:');
  return Object.keys(wanted).find((key) => isLabel(key) && (stereotype[key] ?? null) === null);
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
