import type { PageEvent } from '@wdgrid/proto';
import type { Resumption } from './saved.js';

/** Marks the time in which no process had the session. `missing` says what it cost. */
export function gapOf({ gapMs }: Resumption, missing: string): Pick<PageEvent, 'gap'> {
  const reason = `${missing} for ${(gapMs / 1000).toFixed(1)} s, while a new process of the node took the session over`;
  return { gap: { dropped: 0, reason } };
}
