import type { Presence } from '../event-log.js';
import { follow } from './follow.js';
import { type KafkaAccess, KafkaClient } from './kafka-client.js';
import { Partition } from './partition.js';

/** Heartbeats, in a topic of their own that is read from its end. */
export class KafkaPresence implements Presence {
  readonly #access: KafkaAccess;
  readonly #client: KafkaClient;
  readonly #partition: Partition;

  constructor(access: KafkaAccess, topic: string) {
    this.#access = access;
    this.#client = new KafkaClient(access);
    this.#partition = new Partition(this.#client, topic);
  }

  beat(gatewayId: string): Promise<void> {
    return this.#partition.produce([{ value: gatewayId }]);
  }

  async *listen(signal: AbortSignal): AsyncGenerator<readonly string[]> {
    const batches = follow({
      access: this.#access,
      topic: this.#partition.topic,
      signals: [signal],
      position: (partition) => partition.endOffset(),
    });
    for await (const records of batches) yield records.map(({ value }) => value.toString());
  }

  close(): void {
    this.#client.close();
  }
}
