import type { Retention } from '../event-log.js';
import type { Partition } from './partition.js';
import { type FoundSnapshot, type SnapshotTopic, unpack } from './snapshot-topic.js';

/**
 * Cuts the log at a snapshot, so that a reader of history has a state to start from, and only at one that a
 * later snapshot follows, so that either can restore the state.
 */
export async function applyRetention(
  control: Partition,
  snapshots: SnapshotTopic,
  { maxAgeMs, maxBytes }: Retention,
): Promise<void> {
  const [start, end] = [await control.startOffset(), await control.endOffset()];
  // kafkajs cannot ask for a partition's size, so it is estimated from a sample.
  const sample = start < end ? await control.fetch(start) : [];
  const recordBytes = sample.reduce((sum, { value }) => sum + value.length, 0) / sample.length;

  let cut: FoundSnapshot | undefined;
  let candidate: FoundSnapshot | undefined;
  for await (const snapshot of snapshots.all()) {
    if (snapshot.offset <= (candidate?.offset ?? start) || !(await unpack(snapshot))) continue;
    cut = candidate;
    const isTooOld = Date.now() - snapshot.time > maxAgeMs;
    const isTooLarge = (end - (cut?.offset ?? start)) * recordBytes > maxBytes;
    if (!isTooOld && !isTooLarge) break;
    candidate = snapshot;
  }
  if (!cut) return;
  await control.removeBefore(cut.offset);
  await snapshots.partition.removeBefore(cut.position);
}
