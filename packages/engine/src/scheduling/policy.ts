import { type SlotMatcher, slotMatches } from '@wdgrid/webdriver';
import { defaultSlotSelector, type SlotSelector } from './slot-selector.js';

/** How a gateway chooses slots. It only proposes, so the log folds the same without it. */
export interface SchedulingPolicy {
  readonly matches: SlotMatcher;
  readonly select: SlotSelector;
}

export const DEFAULT_POLICY: SchedulingPolicy = { matches: slotMatches, select: defaultSlotSelector };
