import { JVM, NO_PODS, ONE_PROCESS, ZEROMQ } from './ignored.js';

/**
 * docker-selenium's variables that stand for no option of Selenium Grid, each with the reason why it has no effect. A
 * `*` stands for any text, and the first match counts.
 */
export const IGNORED_VARIABLES: readonly (readonly [names: string, why: string])[] = [
  [
    'SE_HTTPS_CERTIFICATE SE_HTTPS_PRIVATE_KEY SE_SERVER_PROTOCOL',
    'SE_ENABLE_TLS decides whether HTTPS is served',
  ],
  [
    'SE_JAVA_SSL_TRUST_STORE* SE_JAVA_DISABLE_HOSTNAME_VERIFICATION',
    "wdgrid reads no Java key store, and always checks a certificate's names. Give an authority's PEM file as gateway-ca",
  ],
  ['SE_JAVA_*', JVM],
  ['SE_OTEL_JAVA_*', JVM],
  [
    'SE_VIDEO_* SE_RECORD_* SE_UPLOAD_* SE_RCLONE_* SE_FFMPEG_* SE_CODEC SE_PRESET SE_AUDIO_SOURCE SE_NODE_GRID_GRAPHQL_URL',
    'wdgrid records video itself, without sound or a sidecar: see record-video and artifacts-url',
  ],
  [
    'SE_SCREEN_*',
    "only a session's container has a display. For a window's size, set SE_BROWSER_ARGS_SIZE=--window-size=1920,1080",
  ],
  [
    'SE_VNC_* SE_START_*',
    "only a session's container has a VNC server. A node can offer one that you run: see vnc-env-var",
  ],
  ['SE_SUPERVISORD_*', 'wdgrid runs without supervisord'],
  [
    'SE_BROWSER_LEFTOVERS_* SE_ENABLE_BROWSER_LEFTOVERS_CLEANUP',
    "a session's processes and files always go when it ends",
  ],
  [
    'SE_UPDATE_CHROME_COMPONENTS',
    'wdgrid updates no browser. With --selenium-manager it fetches a missing one',
  ],
  [
    'SE_NODE_GRACEFUL_SHUTDOWN SE_NODE_PRESTOP_WAIT_STRATEGY',
    'an agent always drains when it is told to stop',
  ],
  ['SE_LOG_LISTEN_GRAPHQL', "it is for the scripts of Selenium's Helm chart"],
  [
    'SE_NODE_DOCKER_* SE_DOCKER_*',
    "they are for the scripts of Selenium's images. Give the file with [docker] as --config",
  ],
  ['SE_NODE_KUBERNETES_* SE_KUBERNETES_*', NO_PODS],
  ['SE_SESSIONS_* SE_SESSION_QUEUE_*', ONE_PROCESS],
  ['SE_EVENT_BUS_PORT SE_EVENT_BUS_IMPLEMENTATION', ZEROMQ],
  [
    'SE_NODE_RELAY_BROWSER_* SE_NODE_RELAY_PLATFORM_* SE_NODE_RELAY_STEREOTYPE* SE_NODE_RELAY_MAX_SESSIONS SE_NODE_RELAY_STATUS_ENDPOINT SE_NODE_RELAY_ONLY',
    "a relay needs SE_NODE_RELAY_URL, and SE_NODE_RELAY_STEREOTYPE takes the place of a stereotype's parts",
  ],
  ['SE_NODE_BROWSER_NAME', 'a stereotype names the browser'],
];

const MATCHERS = IGNORED_VARIABLES.map(
  ([names, why]) => [new RegExp(`^(?:${names.replaceAll(' ', '|').replaceAll('*', '.*')})$`), why] as const,
);

export const whyIgnored = (name: string) => MATCHERS.find(([pattern]) => pattern.test(name))?.[1];

/** Selenium Manager reads a variable for each of its flags, and some for each browser and driver. */
export const isSeleniumManagers = (name: string) =>
  /^SE_(?:BROWSER|DRIVER|GRID|OUTPUT|OS|ARCH|PROXY|TIMEOUT|TTL|DEBUG|TRACE|OFFLINE|LANGUAGE_BINDING|(?:CACHE|MANAGER)_PATH|CLEAR_(?:CACHE|METADATA)|AVOID_STATS|(?:FORCE|AVOID)_BROWSER_DOWNLOAD|SKIP_(?:DRIVER|BROWSER)_IN_PATH)$/.test(
    name,
  ) ||
  /^SE_(?:BROWSER|CHROME|FIREFOX|EDGE|MICROSOFTEDGE|IEXPLORER|SAFARI(?:TP)?|WEBVIEW2|ELECTRON|\w*DRIVER(?:SERVER)?)_(?:VERSION|PATH|MIRROR_URL)$/.test(
    name,
  );
