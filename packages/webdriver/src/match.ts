import { isDeepStrictEqual } from 'node:util';
import { flattenAppiumOptions, isAppRequest, isForDevice } from './appium-options.js';
import { type Capabilities, isTrue, textOf } from './capabilities.js';
import { admitsByLabel, isLabelledOnly, LABELLED_ONLY, labelsOf, NOT_COMPARED } from './labels.js';
import { platformFits } from './platforms.js';
import { isNumbered, newestFirst, stepsBehindLatest, versionFits } from './versions.js';

/** Whether a slot with this stereotype can serve a request. */
export type SlotMatcher = (stereotype: Capabilities, wanted: Capabilities) => boolean;

export const slotMatches: SlotMatcher = (stereotype, wanted) =>
  findMismatch(flattenAppiumOptions(stereotype), flattenAppiumOptions(wanted)) === undefined;

/** Also needs each custom label of the request to be on the slot. */
export const slotMatchesStrictly: SlotMatcher = (stereotype, wanted) =>
  slotMatches(stereotype, wanted) && findMissingLabel(stereotype, wanted) === undefined;

export const browserOf = (slot: Capabilities) => textOf(slot.browserName).toLowerCase();
const versionOf = (slot: Capabilities) => textOf(slot.browserVersion);

export const HEADLESS_SHELL = 'chrome-headless-shell';
const isShell = (slot: Capabilities) => Number(slot.browserName === HEADLESS_SHELL);

/** In a stereotype: of its browser's versions, this is for a request that leaves the choice to the grid. */
export const DEFAULT_VERSION = 'wdgrid:defaultVersion';
const isDefault = (slot: Capabilities) => Number(slot[DEFAULT_VERSION] === true);

/**
 * Of two slots that fit, one that is kept for the request's label comes first, then a full browser, and then the default
 * or else the newer version of one browser.
 */
export function compareOffers(a: Capabilities, b: Capabilities): number {
  const newer =
    a.browserVersion !== b.browserVersion && browserOf(a) === browserOf(b)
      ? isDefault(b) - isDefault(a) || newestFirst(versionOf(a), versionOf(b))
      : 0;
  return Number(isLabelledOnly(b)) - Number(isLabelledOnly(a)) || isShell(a) - isShell(b) || newer;
}

/** Whether the request's version, such as `latest`, depends on what else is on offer. */
export const isRelative = (wanted: Capabilities) => stepsOf(wanted) !== undefined;

const stepsOf = (wanted: Capabilities) =>
  isAppRequest(wanted) ? undefined : stepsBehindLatest(textOf(wanted.browserVersion));

/**
 * Adds to a matcher what one slot cannot tell: which of the major versions on offer is `latest`, or `latest-1`.
 * It remembers the offer, so make a new one when that may have changed.
 */
export function matcherAmong(offer: () => readonly Capabilities[], matches: SlotMatcher): SlotMatcher {
  const majorOf = (slot: Capabilities) => Number.parseInt(versionOf(slot), 10);
  const majorsByRequest = new Map<Capabilities, Map<string, Set<number>>>();
  const majorsFor = (wanted: Capabilities) => {
    const majors = new Map<string, Set<number>>();
    for (const slot of offer().filter((each) => isNumbered(versionOf(each)) && matches(each, wanted)))
      majors.set(browserOf(slot), (majors.get(browserOf(slot)) ?? new Set<number>()).add(majorOf(slot)));
    majorsByRequest.set(wanted, majors);
    return majors;
  };

  return (stereotype, wanted) => {
    if (!matches(stereotype, wanted)) return false;
    const steps = stepsOf(wanted);
    if (steps === undefined || !isNumbered(versionOf(stereotype))) return true;
    const majors = (majorsByRequest.get(wanted) ?? majorsFor(wanted)).get(browserOf(stereotype)) ?? [];
    return [...majors].filter((major) => major > majorOf(stereotype)).length === steps;
  };
}

const isMatched = (key: string) =>
  !NOT_COMPARED.test(key) ||
  key === 'se:downloadsEnabled' ||
  key === LABELLED_ONLY ||
  key === DEFAULT_VERSION ||
  key.includes('platformVersion');

/** Without what neither matcher looks at, such as a test's name. */
export function matchedPart(capabilities: Capabilities): Capabilities {
  const entries = Object.entries(flattenAppiumOptions(capabilities));
  // Of Appium's keys that are not compared, it still counts that there is one.
  return Object.fromEntries(
    entries.flatMap(([key, value]) =>
      isMatched(key) ? [[key, value]] : key.startsWith('appium:') ? [[key, true]] : [],
    ),
  );
}

/** Appium's capabilities configure a session, so a slot need not have them. */
export function findMissingLabel(stereotype: Capabilities, wanted: Capabilities): string | undefined {
  return labelsOf(wanted).find((key) => !key.startsWith('appium:') && (stereotype[key] ?? null) === null);
}

/** The first capability that the slot does not meet, taking the browser first. Both sides must be flat. */
export function findMismatch(stereotype: Capabilities, wanted: Capabilities): string | undefined {
  const [name, platform] = [textOf(wanted.browserName), textOf(wanted.platformName)];
  if (isAppRequest(wanted)) {
    // A slot that names no platform is a relay's, and may lead anywhere.
    if (platform === '' && isDesktopBrowser(stereotype) && stereotype.platformName) return 'browserName';
  } else {
    const fitsName =
      name === '' ? isDesktopBrowser(stereotype) || !isEmpty(wanted) : isSame(name, stereotype.browserName);
    if (!fitsName) return 'browserName';
    if (!versionFits(textOf(wanted.browserVersion), textOf(stereotype.browserVersion)))
      return 'browserVersion';
  }
  if (!platformFits(platform, textOf(stereotype.platformName))) return 'platformName';
  return (
    Object.keys(wanted).find((key) => !fits(key, wanted[key], stereotype[key])) ??
    (admitsByLabel(stereotype, wanted) ? undefined : LABELLED_ONLY)
  );
}

const isDesktopBrowser = (slot: Capabilities) => textOf(slot.browserName) !== '' && !isForDevice(slot);
const isEmpty = (wanted: Capabilities) => Object.values(matchedPart(wanted)).every((value) => value === '');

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
