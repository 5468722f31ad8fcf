import { isDeepStrictEqual } from 'node:util';
import type { Clock, Ending, TakeOver } from '@wdgrid/proto';
import { messageOf, redactText } from '@wdgrid/webdriver';
import { ENDING, LEASE } from '../leases/lease-saver.js';
import type { SlotPool } from '../sessions/session-factory.js';
import { type Saved, savedPart } from '../take-over/saved.js';

/** What holds for a node as long as any of its sessions lasts. */
export const NODE = savedPart<{ readonly started: number; readonly wasToldToDrain: boolean }>('node');

export interface TakeOverOptions {
  /** The pool of each slot. */
  readonly slots: readonly SlotPool[];
  readonly maxSessions: number;
  readonly clock: Clock;
  /** Throws if it cannot. */
  resume(lease: string, slot: number, saved: Saved): void;
  discard(lease: string, ending: Ending): void;
}

/** Gives each session of an earlier process a slot, or else an ending, and returns what gateways are to be told. */
export function takeOver(inherited: ReadonlyMap<string, Saved>, options: TakeOverOptions): TakeOver {
  const { slots, maxSessions, clock } = options;
  const result: TakeOver = { kept: [], ended: [], withheldSlots: [] };
  const resume = (lease: string, saved: Saved): Ending | undefined => {
    const taken = result.kept.map(({ slot }) => slot);
    const slot = taken.length < maxSessions ? slotFor(saved, slots, taken) : undefined;
    try {
      if (slot === undefined) throw new Error('its new settings have no slot for the session');
      options.resume(lease, slot, saved);
      result.kept.push({ lease, slot });
      return undefined;
    } catch (error) {
      return { reason: 'node-restarted', detail: messageOf(error), at: clock.now() };
    }
  };
  for (const [lease, saved] of inherited) {
    const ending = ENDING.in(saved) ?? resume(lease, saved);
    if (!ending) continue;
    options.discard(lease, ending);
    const { reason, detail, at } = ending;
    result.ended.push({
      lease,
      reason,
      detail: redactText(detail, 200),
      ageMs: Math.max(0, clock.now() - at),
    });
  }
  return result;
}

/** The free slot that is most like the one that it had. A browser's version may have changed, as may the slots' order. */
function slotFor(saved: Saved, slots: readonly SlotPool[], taken: readonly number[]): number | undefined {
  const { slot: last, stereotype: was } = LEASE.in(saved) ?? {};
  const likeness = ([slot, { stereotype }]: [number, SlotPool]) =>
    4 * Number(isDeepStrictEqual(stereotype, was)) +
    2 * Number(stereotype.browserName === was?.browserName) +
    Number(slot === last);
  return [...slots.entries()]
    .filter(([slot, { factory }]) => !taken.includes(slot) && factory.canResume?.(saved))
    .sort((a, b) => likeness(b) - likeness(a))[0]?.[0];
}
