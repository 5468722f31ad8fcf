import { SERVERS, type Setting, WITH_NODE } from '../settings/setting.js';
import { anything } from '../values/value-types.js';

export const JVM = 'it is about the JVM';
export const ZEROMQ = 'wdgrid links nodes over gRPC, not ZeroMQ';
export const ONE_PROCESS = 'a gateway is its own queue, session map and distributor';
export const NO_PODS =
  'wdgrid starts no pods itself. For a pod a session, set podPerSession in its Helm chart, as docs/containers.md says';
const NO_POLLING = 'wdgrid acts on events and does not poll';
const NO_JAVA = 'wdgrid loads no Java classes. A plugin can take their place';
const OWN_STORE = 'the state is in the event log. For one that gateways share, use --kafka';
const NO_HUB = 'standalone joins no hub';

type Details = Partial<Pick<Setting, 'flag' | 'short' | 'variables' | 'roles' | 'type'>>;
type Row = readonly [path: string, why: string, details?: Details];

const SEVERAL = { ...anything, placeholder: '<values...>' };

/** Each flag is the section's name and the key. */
const inSection = (section: string, why: string, keys: string): Row[] =>
  keys
    .split(' ')
    .map((key) => [`${section}.${key}`, why, { flag: `${section}-${key}`, roles: WITH_NODE, type: SEVERAL }]);

const ROWS: readonly Row[] = [
  ['server.max-threads', JVM],
  ['server.ext', NO_JAVA, { variables: 'SE_EXTRA_LIBS' }],
  ['router.tcp-tunnel', 'WebSockets are always passed on as bytes', { variables: 'SE_TCP_TUNNEL' }],
  ['node.implementation', NO_JAVA, { flag: 'node-implementation' }],
  ['node.driver-factories', NO_JAVA, { flag: 'driver-factory', type: SEVERAL }],
  ['node.drivers', 'Selenium Grid does not read it either: use driver-implementation'],
  ['node.register-cycle', 'an agent redials at once', { variables: 'SE_NODE_REGISTER_CYCLE' }],
  ['node.heartbeat-period', 'a link is checked every 5 s', { variables: 'SE_NODE_HEARTBEAT_PERIOD' }],
  ['node.hub', `${NO_HUB}. For the address that clients use, give grid-url`, { roles: ['standalone'] }],
  ['node.register-period', NO_HUB, { roles: ['standalone'] }],
  ['node.register-shutdown-on-failure', NO_HUB, { roles: ['standalone'] }],
  [
    'relay.protocol-version',
    'relays are spoken to in HTTP/1.1',
    { flag: 'service-protocol-version', variables: 'SE_NODE_RELAY_PROTOCOL_VERSION' },
  ],
  ['sessionqueue.session-request-timeout-period', NO_POLLING],
  ['sessionqueue.session-retry-interval', NO_POLLING, { variables: 'SE_SESSION_RETRY_INTERVAL' }],
  ['sessionqueue.sessionqueue-batch-size', NO_POLLING],
  ['sessionqueue.maximum-response-delay', NO_POLLING],
  ['sessionqueue.host', ONE_PROCESS, { flag: 'sessionqueue' }],
  ['sessionqueue.sq', ONE_PROCESS],
  ['sessionqueue.hostname', ONE_PROCESS, { flag: 'sessionqueue-host', variables: 'SE_SESSION_QUEUE_HOST' }],
  ['sessionqueue.port', ONE_PROCESS, { flag: 'sessionqueue-port', variables: 'SE_SESSION_QUEUE_PORT' }],
  ['sessionqueue.implementation', OWN_STORE, { flag: 'sessionqueue-implementation' }],
  ['sessionqueue.backend-url', OWN_STORE, { flag: 'sessionqueue-backend-url' }],
  ['distributor.healthcheck-interval', NO_POLLING, { variables: 'SE_HEALTHCHECK_INTERVAL' }],
  ['distributor.purge-nodes-interval', NO_POLLING],
  ['distributor.newsession-threadpool-size', JVM, { variables: 'SE_NEW_SESSION_THREAD_POOL_SIZE' }],
  ['distributor.implementation', NO_JAVA, { flag: 'distributor-implementation' }],
  ['distributor.backend-url', OWN_STORE, { flag: 'distributor-backend-url' }],
  ['distributor.host', ONE_PROCESS, { flag: 'distributor', short: 'd' }],
  ['distributor.hostname', ONE_PROCESS, { flag: 'distributor-host', variables: 'SE_DISTRIBUTOR_HOST' }],
  ['distributor.port', ONE_PROCESS, { flag: 'distributor-port', variables: 'SE_DISTRIBUTOR_PORT' }],
  ['sessions.host', ONE_PROCESS, { flag: 'sessions', short: 's' }],
  ['sessions.hostname', ONE_PROCESS, { flag: 'sessions-host', variables: 'SE_SESSIONS_MAP_HOST' }],
  ['sessions.port', ONE_PROCESS, { flag: 'sessions-port', variables: 'SE_SESSIONS_MAP_PORT' }],
  ['sessions.scheme', ONE_PROCESS, { flag: 'sessions-scheme' }],
  ['sessions.implementation', OWN_STORE, { flag: 'sessions-implementation' }],
  ['sessions.jdbc-url', OWN_STORE],
  ['sessions.jdbc-user', OWN_STORE],
  ['sessions.jdbc-password', OWN_STORE],
  ['logging.log-encoding', 'logs are UTF-8'],
  ['logging.log-timestamp-format', JVM, { variables: 'SE_LOG_TIMESTAMP_FORMAT' }],
  ['logging.enable', JVM, { flag: 'configure-logging' }],
  ['events.publish', ZEROMQ, { flag: 'publish-events', variables: 'SE_EVENT_BUS_PUBLISH_PORT' }],
  ['events.subscribe', NO_HUB, { flag: 'subscribe-events', roles: ['standalone'] }],
  ['events.bind', ZEROMQ, { flag: 'bind-bus', variables: 'SE_BIND_BUS' }],
  ['events.implementation', ZEROMQ, { flag: 'events-implementation' }],
  ['events.eventbus-heartbeat-period', ZEROMQ, { variables: 'SE_EVENT_BUS_HEARTBEAT_PERIOD' }],
  ...inSection('docker', 'wdgrid records video itself, with no second container', 'video-image'),
  ...inSection(
    'kubernetes',
    NO_PODS,
    'url namespace service-account image-pull-policy server-start-timeout termination-grace-period resource-requests resource-limits node-selector video-image assets-path label-inherit-prefix',
  ),
];

const settingOf = ([path, help, details]: Row): Setting => ({
  path,
  help,
  roles: SERVERS,
  type: anything,
  ...details,
});

/** Selenium Grid's options that mean nothing here. Each gets one warning, whose reason is its `help`. */
export const IGNORED: readonly Setting[] = ROWS.map(settingOf);

/** Options that ask for something that wdgrid lacks. To pass over them would leave a grid without its browsers. */
export const UNSUPPORTED: readonly Setting[] = [
  settingOf([
    'kubernetes.configs',
    NO_PODS,
    {
      flag: 'kubernetes-configs',
      short: 'K',
      variables: 'KUBERNETES_CONFIGS',
      roles: WITH_NODE,
      type: SEVERAL,
    },
  ]),
];

/** Some of them are settings, which `readJavaOptions` picks out. */
export const JAVA_OPTIONS: Setting = settingOf([
  'server.java-opts',
  JVM,
  { variables: 'SE_JAVA_OPTS', type: { ...anything, placeholder: '<option>', isList: true } },
]);

export const FOREIGN_SETTINGS: readonly Setting[] = [...IGNORED, ...UNSUPPORTED, JAVA_OPTIONS];
