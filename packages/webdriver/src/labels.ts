import { flattenAppiumOptions } from './appium-options.js';
import { type Capabilities, isTrue } from './capabilities.js';

/** In a stereotype: the slot takes only requests that name one of its labels. */
export const LABELLED_ONLY = 'wdgrid:labelledOnly';

/** These configure a driver or the grid, and say nothing about which slot is wanted. */
export const NOT_COMPARED = /^(?:goog|moz|ms|safari|se|wdgrid):|options/i;

/** The operator's own keys by which a slot can be asked for, such as `acme:gpu` or `appium:udid`. */
export function labelsOf(capabilities: Capabilities): string[] {
  return Object.entries(flattenAppiumOptions(capabilities))
    .filter(([key, value]) => key.includes(':') && !NOT_COMPARED.test(key) && (value ?? null) !== null)
    .map(([key]) => key);
}

export const isLabelledOnly = (stereotype: Capabilities) => isTrue(stereotype[LABELLED_ONLY]);

/** False if the slot is for labelled requests, and this names none of its labels. The matcher compares their values. */
export function admitsByLabel(stereotype: Capabilities, wanted: Capabilities): boolean {
  if (!isLabelledOnly(stereotype)) return true;
  const own = labelsOf(stereotype);
  return labelsOf(wanted).some((key) => own.includes(key));
}
