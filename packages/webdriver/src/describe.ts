import { type Capabilities, textOf } from './capabilities.js';
import { quoted } from './errors.js';
import { findMismatch, findMissingLabel } from './match.js';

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
  const reasons = alternatives.map((wanted) => explainOne(wanted, stereotypes));
  return `${listed(reasons, '. ')}. On offer: ${listed(stereotypes.map(describeBrowser), ', ')}`;
}

function explainOne(wanted: Capabilities, stereotypes: readonly Capabilities[]): string {
  const order = [...new Set(['browserName', 'browserVersion', 'platformName', ...Object.keys(wanted)])];
  const progress = stereotypes.map((stereotype) =>
    order.indexOf(findMismatch(stereotype, wanted) ?? findMissingLabel(stereotype, wanted) ?? ''),
  );
  if (progress.includes(-1)) return `The grid's slot matcher accepts no slot for ${describeBrowser(wanted)}`;
  const furthest = progress.reduce((a, b) => Math.max(a, b), 0);
  const key = order[furthest] ?? '';
  const offered = stereotypes
    .filter((_, index) => progress[index] === furthest)
    .map((slot) => quoted(slot[key]));
  return `No slot has ${key} ${quoted(wanted[key])}; the closest have ${listed(offered, ', ')}`;
}

function listed(items: readonly string[], separator: string): string {
  const distinct = [...new Set(items)];
  const more = distinct.length > MAX_LISTED ? ` and ${distinct.length - MAX_LISTED} more` : '';
  return distinct.slice(0, MAX_LISTED).join(separator) + more;
}
