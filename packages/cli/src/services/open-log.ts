import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { type EventLog, FileLog } from '@wdgrid/engine';
import type { KafkaAccess } from '@wdgrid/engine/kafka';
import type { Logger } from 'pino';
import type { Config } from '../config/settings.js';
import { messageOf, UsageError } from '../usage-error.js';
import { dataDirOf } from './data-dir.js';

const DAY_MS = 24 * 60 * 60 * 1000;

export async function openLog(config: Config, logger: Logger): Promise<EventLog> {
  const retention = { maxAgeMs: config.retentionDays * DAY_MS, maxBytes: config.retentionMb * 2 ** 20 };
  if (config.kafka.length === 0)
    return FileLog.open({ dir: join(dataDirOf(config), 'log'), retention, logger });

  const { gridName, kafkaReplicationFactor: replicationFactor } = config;
  const access = await kafkaAccess(config);
  const { KafkaLog } = await import('@wdgrid/engine/kafka');
  return KafkaLog.open({ access, gridName, replicationFactor, retention, logger });
}

export async function kafkaAccess(config: Config): Promise<KafkaAccess> {
  const { kafka: brokers, kafkaSasl: mechanism, kafkaUsername: username, kafkaPassword: password } = config;
  const given = [mechanism, username, password].filter((part) => part !== undefined);
  if (given.length % 3 !== 0)
    throw new UsageError('kafka-sasl, kafka-username and kafka-password go together');
  if ((config.kafkaCertificate === undefined) !== (config.kafkaPrivateKey === undefined)) {
    throw new UsageError('kafka-certificate and kafka-private-key go together');
  }

  const ca = await readPem('kafka-ca', config.kafkaCa);
  const cert = await readPem('kafka-certificate', config.kafkaCertificate);
  const key = await readPem('kafka-private-key', config.kafkaPrivateKey);
  return {
    brokers,
    tls: config.kafkaTls || ca || cert ? { ca, cert, key } : undefined,
    sasl: mechanism && username && password ? { mechanism, username, password } : undefined,
  };
}

export async function readPem(setting: string, file: string | undefined): Promise<Buffer | undefined> {
  if (file === undefined) return undefined;
  const content = await readFile(file).catch((error: unknown) => {
    throw new UsageError(`Cannot read ${setting}: ${messageOf(error)}`);
  });
  if (!content.includes('-----BEGIN ')) throw new UsageError(`${setting}: ${file} is not a PEM file`);
  return content;
}
