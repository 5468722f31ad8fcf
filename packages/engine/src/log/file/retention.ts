import { rm, stat } from 'node:fs/promises';
import type { Retention } from '../event-log.js';
import type { OffsetFile } from './files.js';
import { listSegments } from './segment-reader.js';
import { listSnapshots } from './snapshot-files.js';

/**
 * Removes old segments that the older of the two newest snapshots covers, so that either can restore the
 * state. The first snapshot of each segment stays with it: that is where a reader of history starts.
 */
export async function applyRetention(dir: string, { maxAgeMs, maxBytes }: Retention): Promise<void> {
  const snapshots = await listSnapshots(dir);
  const covered = snapshots.at(-2)?.offset ?? 0;
  const segments = await listSegments(dir);

  const groups = [];
  for (const [index, segment] of segments.entries()) {
    const end = segments[index + 1]?.offset ?? Number.POSITIVE_INFINITY;
    const own = snapshots.filter(({ offset }) => offset >= segment.offset && offset < end);
    const kept = own.filter(({ offset }, position) => position === 0 || offset >= covered);
    await remove(own.filter((snapshot) => !kept.includes(snapshot)));

    const files = [...kept, segment];
    const stats = await Promise.all(files.map(({ path }) => stat(path)));
    const bytes = stats.reduce((sum, { size }) => sum + size, 0);
    groups.push({ files, end, bytes, ageMs: Date.now() - (stats.at(-1)?.mtimeMs ?? 0) });
  }

  let totalBytes = groups.reduce((sum, { bytes }) => sum + bytes, 0);
  for (const { files, end, bytes, ageMs } of groups) {
    if (end > covered || (ageMs <= maxAgeMs && totalBytes <= maxBytes)) break;
    await remove(files);
    totalBytes -= bytes;
  }
}

async function remove(files: readonly OffsetFile[]): Promise<void> {
  for (const { path } of files) await rm(path, { force: true });
}
