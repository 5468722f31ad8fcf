import { SERVERS, type Setting } from './setting.js';
import { anything } from './value-types.js';

const JVM = 'it is about the JVM';
const ZEROMQ = 'wdgrid links nodes over gRPC, not ZeroMQ';
const NO_POLLING = 'wdgrid acts on events and does not poll';
const ONE_PROCESS = 'a gateway is its own queue, session map and distributor';

type Names = Pick<Setting, 'flag' | 'short' | 'variables'>;

const ROWS: readonly (readonly [path: string, why: string, names?: Names])[] = [
  ['server.max-threads', JVM],
  ['server.ext', JVM],
  ['server.java-opts', JVM, { variables: 'SE_JAVA_OPTS' }],
  ['router.tcp-tunnel', 'WebSockets are always passed on as bytes'],
  ['node.implementation', JVM, { flag: 'node-implementation' }],
  ['node.driver-factories', JVM, { flag: 'driver-factory' }],
  ['node.drivers', 'Selenium Grid does not read it either: use driver-implementation'],
  ['node.register-cycle', 'an agent redials at once'],
  ['node.heartbeat-period', 'a link is checked every 5 s', { variables: 'SE_NODE_HEARTBEAT_PERIOD' }],
  ['relay.protocol-version', 'relays are spoken to in HTTP/1.1', { flag: 'service-protocol-version' }],
  ['sessionqueue.session-request-timeout-period', NO_POLLING],
  ['sessionqueue.session-retry-interval', NO_POLLING, { variables: 'SE_SESSION_RETRY_INTERVAL' }],
  ['sessionqueue.sessionqueue-batch-size', NO_POLLING],
  ['sessionqueue.host', ONE_PROCESS, { flag: 'sessionqueue' }],
  ['sessionqueue.sq', ONE_PROCESS],
  ['sessionqueue.hostname', ONE_PROCESS, { flag: 'sessionqueue-host' }],
  ['sessionqueue.port', ONE_PROCESS, { flag: 'sessionqueue-port' }],
  ['distributor.healthcheck-interval', NO_POLLING],
  ['distributor.purge-nodes-interval', NO_POLLING],
  ['distributor.newsession-threadpool-size', JVM],
  ['distributor.implementation', JVM, { flag: 'distributor-implementation' }],
  ['distributor.host', ONE_PROCESS, { flag: 'distributor', short: 'd' }],
  ['distributor.hostname', ONE_PROCESS, { flag: 'distributor-host' }],
  ['distributor.port', ONE_PROCESS, { flag: 'distributor-port' }],
  ['sessions.host', ONE_PROCESS, { flag: 'sessions', short: 's' }],
  ['sessions.hostname', ONE_PROCESS, { flag: 'sessions-host' }],
  ['sessions.port', ONE_PROCESS, { flag: 'sessions-port' }],
  ['sessions.scheme', ONE_PROCESS, { flag: 'sessions-scheme' }],
  ['sessions.implementation', JVM, { flag: 'sessions-implementation' }],
  [
    'logging.tracing',
    'wdgrid exports no OpenTelemetry spans, and keeps traces of its own',
    { variables: 'SE_ENABLE_TRACING' },
  ],
  ['logging.log-encoding', 'logs are UTF-8'],
  ['logging.log-timestamp-format', JVM],
  ['logging.enable', JVM, { flag: 'configure-logging' }],
  ['events.publish', ZEROMQ, { flag: 'publish-events', variables: 'SE_EVENT_BUS_PUBLISH_PORT' }],
  ['events.bind', ZEROMQ, { flag: 'bind-bus' }],
  ['events.implementation', ZEROMQ, { flag: 'events-implementation' }],
  ['events.eventbus-heartbeat-period', ZEROMQ],
];

/** Selenium Grid's options that mean nothing here. Each gets one warning, whose reason is its `help`. */
export const IGNORED: readonly Setting[] = ROWS.map(([path, help, names]) => ({
  path,
  help,
  roles: SERVERS,
  type: anything,
  ...names,
}));

/** Sections that ask for something that wdgrid lacks. To pass over them would leave a grid without its browsers. */
export const UNSUPPORTED = new Map([
  ['docker', 'wdgrid starts no containers. Run an agent in each container, or use [relay]'],
  ['kubernetes', 'wdgrid starts no pods. Run agents as pods, and scale them with KEDA'],
]);

export function unsupportedFlag(word: string): string | undefined {
  const section = { '-D': 'docker', '-K': 'kubernetes' }[word] ?? /^--(\w+)/.exec(word)?.[1];
  const why = UNSUPPORTED.get(section ?? '');
  return why && `${word.split('=')[0]} is not supported: ${why}`;
}
