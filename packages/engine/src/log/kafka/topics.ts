import kafkajs, { type Admin } from 'kafkajs';
import { LogError, type Retention } from '../event-log.js';
import { isKafkaError } from './kafka-client.js';
import { MAX_BATCH_BYTES } from './partition.js';

const TRACE_PARTITIONS = 6;
const DEFAULT_REPLICAS = 3;

type Settings = Readonly<Record<string, string>>;

interface TopicPlan {
  readonly topic: string;
  readonly partitions: number;
  /** Losing a record of it would lose state. */
  readonly holdsState: boolean;
  readonly settings: Settings;
}

export function topicsOf(gridName: string) {
  return {
    control: `${gridName}.control`,
    snapshots: `${gridName}.snapshots`,
    presence: `${gridName}.presence`,
    traces: `${gridName}.traces`,
  };
}

const READABLE = {
  'cleanup.policy': 'delete',
  'compression.type': 'producer',
  'max.message.bytes': '1048588',
};

/** The broker cannot know what a snapshot covers, so it removes nothing: gateways do. */
const KEPT = {
  ...READABLE,
  'retention.ms': '-1',
  'retention.bytes': '-1',
  'segment.bytes': String(64 * 2 ** 20),
  'unclean.leader.election.enable': 'false',
};

export interface TopicOptions {
  readonly gridName: string;
  /** For topics that are created. Default: 3, or as many as there are brokers. */
  readonly replicationFactor?: number;
  /** For the trace topic, when it is created. Default: the broker's. */
  readonly traceRetention?: Retention;
}

function plansFor({ gridName, traceRetention }: TopicOptions): TopicPlan[] {
  const { control, snapshots, presence, traces } = topicsOf(gridName);
  const expiring = (ms: number) => ({
    ...READABLE,
    'retention.ms': String(ms),
    'segment.ms': String(ms / 2),
  });
  const traceBytes = Math.ceil((traceRetention?.maxBytes ?? 0) / TRACE_PARTITIONS);
  const traceSettings = traceRetention && {
    ...expiring(traceRetention.maxAgeMs),
    'retention.bytes': String(traceBytes),
    'segment.bytes': String(Math.min(2 ** 26, Math.max(2 ** 20, Math.ceil(traceBytes / 4)))),
  };
  return [
    { topic: control, partitions: 1, holdsState: true, settings: KEPT },
    { topic: snapshots, partitions: 1, holdsState: true, settings: KEPT },
    { topic: presence, partitions: 1, holdsState: false, settings: expiring(3_600_000) },
    { topic: traces, partitions: TRACE_PARTITIONS, holdsState: false, settings: traceSettings ?? READABLE },
  ];
}

/** Creates the grid's topics where they are missing, and throws `LogError` for one that is unsafe. */
export async function ensureTopics(admin: Admin, options: TopicOptions): Promise<void> {
  const existing = await admin.listTopics();
  const plans = plansFor(options);
  for (const plan of plans.filter(({ topic }) => existing.includes(topic))) await check(admin, plan);

  const missing = plans.filter(({ topic }) => !existing.includes(topic));
  if (missing.length === 0) return;
  const { length: brokers } = (await admin.describeCluster()).brokers;
  const replicationFactor = options.replicationFactor ?? Math.min(DEFAULT_REPLICAS, brokers);
  if (replicationFactor > brokers) {
    throw new LogError(
      `kafka-replication-factor is ${replicationFactor}, and Kafka has ${brokers} broker(s)`,
    );
  }
  for (const { topic, partitions: numPartitions, settings } of missing) {
    const all = { ...settings, 'min.insync.replicas': replicationFactor >= 3 ? '2' : '1' };
    const configEntries = Object.entries(all).map(([name, value]) => ({ name, value }));
    await admin
      .createTopics({
        waitForLeaders: false,
        topics: [{ topic, numPartitions, replicationFactor, configEntries }],
      })
      .catch((error: unknown) => {
        // Another gateway was first.
        if (!isKafkaError(error, 'TOPIC_ALREADY_EXISTS')) throw error;
      });
  }
}

async function check(admin: Admin, { topic, holdsState }: TopicPlan): Promise<void> {
  const { topics } = await admin.fetchTopicMetadata({ topics: [topic] });
  const { resources } = await admin.describeConfigs({
    includeSynonyms: false,
    resources: [{ type: kafkajs.ConfigResourceTypes.TOPIC, name: topic }],
  });
  const settings = Object.fromEntries(
    (resources[0]?.configEntries ?? []).map(({ configName, configValue }) => [configName, configValue]),
  );
  const partitions = topics[0]?.partitions ?? [];
  const dangers = [
    ...unreadable(settings),
    ...(holdsState ? lossy(settings, partitions.length, partitions[0]?.replicas.length ?? 1) : []),
  ].filter(Boolean);
  if (dangers.length > 0) {
    throw new LogError(
      `The Kafka topic ${topic} is unsafe: ${dangers.join('; ')}. Change it, or pass another --grid-name`,
    );
  }
}

function unreadable(settings: Settings): (string | false)[] {
  const {
    'cleanup.policy': policy,
    'compression.type': compression = '',
    'max.message.bytes': size,
  } = settings;
  return [
    policy !== 'delete' && `cleanup.policy is ${policy}, and compaction drops records (it must be delete)`,
    !['producer', 'uncompressed', 'gzip'].includes(compression) &&
      `compression.type is ${compression}, which wdgrid cannot read (it must be producer, uncompressed or gzip)`,
    Number(size) < MAX_BATCH_BYTES && `max.message.bytes is ${size} (it must be at least ${MAX_BATCH_BYTES})`,
  ];
}

function lossy(settings: Settings, partitions: number, replicas: number): (string | false)[] {
  return [
    partitions !== 1 && `it has ${partitions} partitions, which have no common order (it must have 1)`,
    ...['retention.ms', 'retention.bytes'].map(
      (name) =>
        settings[name] !== '-1' &&
        `${name} is ${settings[name]}, so Kafka would remove state (it must be -1)`,
    ),
    settings['unclean.leader.election.enable'] === 'true' &&
      'unclean.leader.election.enable is true, which can lose acknowledged events',
    replicas >= 3 &&
      settings['min.insync.replicas'] === '1' &&
      'min.insync.replicas is 1, so one broker could take acknowledged events with it (it must be 2 or more)',
  ];
}
