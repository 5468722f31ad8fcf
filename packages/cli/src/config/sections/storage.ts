import { type Setting, WITH_GATEWAY } from '../setting.js';
import { boolean, choice, hostAndPort, integer, listOf, name, text } from '../value-types.js';

export const STORAGE = {
  retentionDays: {
    path: 'event-log.retention-days',
    roles: WITH_GATEWAY,
    type: integer(1, 36_500),
    default: 30,
    help: 'Events older than this are removed',
  },
  retentionMb: {
    path: 'event-log.retention-mb',
    roles: WITH_GATEWAY,
    type: integer(1, 10_000_000),
    default: 1024,
    help: 'The oldest events are removed while the log is larger than this',
  },
  snapshotEvery: {
    path: 'event-log.snapshot-every',
    roles: WITH_GATEWAY,
    type: integer(10, 10_000_000),
    default: 10_000,
    help: 'Events between snapshots, which bounds the work of a restart',
  },

  kafka: {
    path: 'kafka.brokers',
    flag: 'kafka',
    roles: WITH_GATEWAY,
    type: listOf(hostAndPort),
    default: [],
    help: 'Keep the event log in Kafka at these brokers, and share it with other gateways',
  },
  gridName: {
    path: 'kafka.grid-name',
    roles: WITH_GATEWAY,
    type: name,
    default: 'wdgrid',
    help: "Prefix of the grid's topics. Gateways with the same one are one grid",
  },
  kafkaReplicationFactor: {
    path: 'kafka.replication-factor',
    flag: 'kafka-replication-factor',
    roles: WITH_GATEWAY,
    type: integer(1, 100),
    help: 'For topics that are created. Default: 3, or the number of brokers if that is less',
  },
  kafkaTls: {
    path: 'kafka.tls',
    flag: 'kafka-tls',
    roles: WITH_GATEWAY,
    type: boolean,
    default: false,
    help: 'Connect with TLS. Giving a CA or a certificate implies it',
  },
  kafkaCa: {
    path: 'kafka.ca',
    flag: 'kafka-ca',
    roles: WITH_GATEWAY,
    type: text('file'),
    help: "PEM file of the authority that signed the brokers' certificates. Default: Node's authorities",
  },
  kafkaCertificate: {
    path: 'kafka.certificate',
    flag: 'kafka-certificate',
    roles: WITH_GATEWAY,
    type: text('file'),
    help: 'PEM file of a client certificate',
  },
  kafkaPrivateKey: {
    path: 'kafka.private-key',
    flag: 'kafka-private-key',
    roles: WITH_GATEWAY,
    type: text('file'),
    help: "PEM file of that certificate's key",
  },
  kafkaSasl: {
    path: 'kafka.sasl',
    flag: 'kafka-sasl',
    roles: WITH_GATEWAY,
    type: choice('mechanism', {
      plain: 'plain',
      'scram-sha-256': 'scram-sha-256',
      'scram-sha-512': 'scram-sha-512',
    }),
    help: 'Log in with plain, scram-sha-256 or scram-sha-512',
  },
  kafkaUsername: {
    path: 'kafka.username',
    flag: 'kafka-username',
    roles: WITH_GATEWAY,
    type: text('name'),
    help: 'For SASL',
  },
  kafkaPassword: {
    path: 'kafka.password',
    flag: 'kafka-password',
    roles: WITH_GATEWAY,
    type: text('password'),
    help: 'For SASL. Prefer the variable or a file: other users can see flags',
  },
} as const satisfies Record<string, Setting>;
