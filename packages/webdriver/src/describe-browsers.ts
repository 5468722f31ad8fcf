import { flattenAppiumOptions, isAppRequest } from './appium-options.js';
import { type Capabilities, textOf } from './capabilities.js';
import { quoted } from './errors.js';
import { isLabelledOnly, LABELLED_ONLY, labelsOf } from './labels.js';
import { findMismatch, findMissingLabel, matcherAmong, slotMatches } from './match.js';

const MAX_LISTED = 8;

/** Such as `chrome 131.0.1 on linux`. */
export function describeBrowser({ browserName, browserVersion, platformName }: Capabilities): string {
  const platform = textOf(platformName) && `on ${textOf(platformName)}`;
  return [textOf(browserName) || 'any browser', textOf(browserVersion), platform].filter(Boolean).join(' ');
}

/** For each alternative, names the capability that the closest slots did not meet, and what they offer. */
export function explainNoMatch(
  alternatives: readonly Capabilities[],
  stereotypes: readonly Capabilities[],
): string {
  if (alternatives.length === 0) return 'The request names no W3C capability to match, such as browserName';
  if (stereotypes.length === 0) return 'The grid has no nodes';
  const slots = stereotypes.map(flattenAppiumOptions);
  const reasons = alternatives.map((wanted) => explainOne(flattenAppiumOptions(wanted), slots));
  return `${listed(reasons, '. ')}. On offer: ${listed(slots.map(describeOffer), ', ')}`;
}

const describeOffer = (slot: Capabilities) =>
  describeBrowser(slot) + (isLabelledOnly(slot) ? ' (labelled requests only)' : '');

function explainOne(wanted: Capabilities, stereotypes: readonly Capabilities[]): string {
  const order = [
    ...new Set(['browserName', 'browserVersion', 'platformName', ...Object.keys(wanted), LABELLED_ONLY]),
  ];
  const matches = matcherAmong(() => stereotypes, slotMatches);
  const faultOf = (slot: Capabilities) =>
    findMismatch(slot, wanted) ?? (matches(slot, wanted) ? findMissingLabel(slot, wanted) : 'browserVersion');
  const progress = stereotypes.map((slot) => order.indexOf(faultOf(slot) ?? ''));
  if (progress.includes(-1)) return `The grid's slot matcher accepts no slot for ${describeBrowser(wanted)}`;
  const furthest = progress.reduce((a, b) => Math.max(a, b), 0);
  const key = order[furthest] ?? '';
  const closest = stereotypes.filter((_, index) => progress[index] === furthest);
  if (key === LABELLED_ONLY) {
    const labels = closest.flatMap((slot) => labelsOf(slot).map((name) => `${name} ${quoted(slot[name])}`));
    return `The slots that fit take labelled requests only. Ask for one of ${listed(labels, ', ')}`;
  }
  if (key === 'browserName' && textOf(wanted.browserName) === '')
    return isAppRequest(wanted)
      ? 'No slot is for an app. Name its platformName'
      : 'The request names nothing to match, and no slot is a desktop browser';
  if (key === 'se:downloadsEnabled')
    return 'No slot has se:downloadsEnabled true. Start a node with --enable-managed-downloads';
  if (closest.every((slot) => slot[key] === undefined))
    return `No slot has ${key} ${quoted(wanted[key])}; the closest have no ${key}`;
  const offered = closest.map((slot) => quoted(slot[key]));
  return `No slot has ${key} ${quoted(wanted[key])}; the closest have ${listed(offered, ', ')}`;
}

function listed(items: readonly string[], separator: string): string {
  const distinct = [...new Set(items)];
  const more = distinct.length > MAX_LISTED ? ` and ${distinct.length - MAX_LISTED} more` : '';
  return distinct.slice(0, MAX_LISTED).join(separator) + more;
}
