import { type SlotMatcher, slotMatches } from '@wdgrid/webdriver';
import { defaultSlotSelector, type SlotSelector } from './slot-selector.js';

/** How a gateway chooses slots. It only proposes, so the log folds the same without it. */
export interface SchedulingPolicy {
  readonly matches: SlotMatcher;
  readonly select: SlotSelector;
}

export const DEFAULT_POLICY: SchedulingPolicy = { matches: slotMatches, select: defaultSlotSelector };

/** For explanations, which must not fail because a plugin's matcher does. */
export function lenient({ matches }: SchedulingPolicy = DEFAULT_POLICY): SlotMatcher {
  return (stereotype, wanted) => {
    try {
      return matches(stereotype, wanted);
    } catch {
      return false;
    }
  };
}
