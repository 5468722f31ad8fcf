import { LogError, type LogRecord, RemovedOffsetError } from '../event-log.js';
import { type FollowOptions, follow } from './follow.js';
import type { Partition } from './partition.js';

/** Follows the control topic from an offset, and throws `LogError` rather than skip a record. */
export async function* readControl(
  options: Omit<FollowOptions, 'position'>,
  from: number,
): AsyncGenerator<readonly LogRecord[]> {
  const position: FollowOptions['position'] = async (partition, missing) =>
    missing === undefined ? from : checkRange(partition, missing);
  let next = from;
  for await (const records of follow({ ...options, position })) {
    yield records.map(({ offset, value }) => {
      if (offset !== next++) {
        throw new LogError(
          `The Kafka topic ${options.topic} has a gap: offset ${offset} stands where ${next - 1} should. Was it compacted?`,
        );
      }
      return { offset, payload: value.toString() };
    });
  }
}

export async function checkRange(control: Partition, offset: number): Promise<number> {
  const [start, end] = [await control.startOffset(), await control.endOffset()];
  const subject = `The Kafka topic ${control.topic}`;
  if (offset < start) throw new RemovedOffsetError(subject, offset, start);
  if (offset <= end) return offset;
  throw new LogError(
    `${subject} ends at offset ${end}, but once reached ${offset}: events are missing. Was it recreated?`,
  );
}
