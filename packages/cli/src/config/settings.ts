import { driverConfigurations, relayConfigs } from './slot-values.js';
import {
  boolean,
  choice,
  hostAndPort,
  httpUrl,
  integer,
  listOf,
  port,
  seconds,
  slotCount,
  text,
  type ValueType,
} from './value-types.js';

export type Role = 'standalone' | 'gateway' | 'agent';

export interface Setting<T = unknown> {
  /** `section.key`, as in a file. */
  readonly path: string;
  /** Without dashes. By default, the key. */
  readonly flag?: string;
  readonly short?: string;
  readonly roles: readonly Role[];
  readonly type: ValueType<T>;
  readonly default?: T;
  /** Says what the default is, where that is not a fixed value. */
  readonly help: string;
}

const ALL = ['standalone', 'gateway', 'agent'] as const;
const WITH_GATEWAY = ['standalone', 'gateway'] as const;
const WITH_NODE = ['standalone', 'agent'] as const;

const LOG_LEVELS = {
  ...{ trace: 'trace', debug: 'debug', info: 'info', warn: 'warn', error: 'error', silent: 'silent' },
  ...{ ALL: 'trace', FINEST: 'trace', FINER: 'trace', FINE: 'debug', CONFIG: 'info' },
  ...{ WARNING: 'warn', SEVERE: 'error', OFF: 'silent' },
} as const;

/** Every setting. Flags, variables, file keys, `--help` and the reference page all come from here. */
export const SETTINGS = {
  host: {
    path: 'server.host',
    roles: ALL,
    type: text('host'),
    default: '127.0.0.1',
    help: 'Address to listen on',
  },
  port: {
    path: 'server.port',
    short: 'p',
    roles: ALL,
    type: port,
    help: 'HTTP port; 0 picks a free one. Default: 4444, or for an agent the first free one from 5555',
  },
  grpcPort: {
    path: 'server.grpc-port',
    roles: ['gateway'],
    type: port,
    default: 4443,
    help: 'Port that agents dial',
  },
  dataDir: {
    path: 'server.data-dir',
    roles: ALL,
    type: text('folder'),
    help: "Folder for the event log and the node's identity. Default: wdgrid in the user's state folder",
  },

  sessionRequestTimeout: {
    path: 'sessionqueue.session-request-timeout',
    roles: WITH_GATEWAY,
    type: seconds(),
    default: 300,
    help: 'How long a new session may take, queue and start together',
  },
  rejectUnsupportedCaps: {
    path: 'distributor.reject-unsupported-caps',
    roles: WITH_GATEWAY,
    type: boolean,
    default: false,
    help: 'Fail a request at once if no node could serve it',
  },
  nodeTimeout: {
    path: 'distributor.node-timeout',
    roles: WITH_GATEWAY,
    type: seconds(),
    default: 15,
    help: 'How long a node may be unreachable before its sessions end',
  },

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

  gateways: {
    path: 'node.gateway',
    roles: ['agent'],
    type: listOf(hostAndPort),
    default: [],
    help: "A gateway's gRPC address; repeatable",
  },
  detectDrivers: {
    path: 'node.detect-drivers',
    roles: WITH_NODE,
    type: boolean,
    default: true,
    help: 'Offer the browsers whose drivers are on PATH',
  },
  maxSessions: {
    path: 'node.max-sessions',
    roles: WITH_NODE,
    type: slotCount,
    help: 'Sessions that may run at once. Default and cap: the number of CPUs',
  },
  overrideMaxSessions: {
    path: 'node.override-max-sessions',
    roles: WITH_NODE,
    type: boolean,
    default: false,
    help: 'Let max-sessions exceed the number of CPUs',
  },
  sessionTimeout: {
    path: 'node.session-timeout',
    roles: WITH_NODE,
    type: seconds(),
    default: 300,
    help: 'How long a session may be idle',
  },
  maxDuration: {
    path: 'node.max-duration',
    roles: WITH_NODE,
    type: seconds(),
    default: 86_400,
    help: 'How long a session may last. A request can ask for less',
  },
  driverConfigurations: {
    path: 'node.driver-configuration',
    roles: WITH_NODE,
    type: driverConfigurations,
    default: [],
    help: 'Slots to offer: display-name, stereotype, and optionally max-sessions and webdriver-executable',
  },

  relayUrl: {
    path: 'relay.url',
    flag: 'service-url',
    roles: WITH_NODE,
    type: httpUrl,
    help: 'A running WebDriver endpoint, such as Appium, to relay sessions to',
  },
  relayStatusEndpoint: {
    path: 'relay.status-endpoint',
    flag: 'service-status-endpoint',
    roles: WITH_NODE,
    type: text('path'),
    help: 'A path on that endpoint. The node takes no sessions unless it answers 200',
  },
  relayConfigs: {
    path: 'relay.configs',
    flag: 'service-configuration',
    roles: WITH_NODE,
    type: relayConfigs,
    default: [],
    help: 'Slots that the endpoint offers: pairs of a count and a stereotype',
  },

  logLevel: {
    path: 'logging.log-level',
    roles: ALL,
    type: choice('level', LOG_LEVELS),
    default: 'info',
    help: "trace, debug, info, warn, error or silent; Java's names work too",
  },
} as const satisfies Record<string, Setting>;

type Settings = typeof SETTINGS;

export type Config = {
  readonly [Name in keyof Settings]:
    | ReturnType<Settings[Name]['type']['parse']>
    | (Settings[Name] extends { default: unknown } ? never : undefined);
};

export const ALL_SETTINGS: readonly Setting[] = Object.values(SETTINGS);

export function flagOf({ flag, path }: Setting): string {
  return flag ?? path.slice(path.indexOf('.') + 1);
}

export function variableOf({ path }: Setting): string {
  return `WDGRID_${path.toUpperCase().replaceAll(/[.-]/g, '_')}`;
}
