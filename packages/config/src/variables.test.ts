import { expect, test } from 'vitest';
import { configHelp, dumpConfig } from './dump.js';
import { file, load, sourcesOf } from './testing/load.js';
import { mergeByBrowser } from './values/slot-values.js';

const withVariables = (env, role = 'standalone') => load([], { env, role });

test.each(['standalone', 'gateway', 'agent'])('SE_ENABLE_TLS gives %s a certificate', async (role) => {
  const files = { SE_HTTPS_CERTIFICATE: '/a.crt', SE_HTTPS_PRIVATE_KEY: '/a.key' };
  expect(
    await withVariables({ SE_ENABLE_TLS: 'true', SE_SERVER_PROTOCOL: 'https', ...files }, role),
  ).toMatchObject({
    httpsCertificate: '/a.crt',
    httpsPrivateKey: '/a.key',
    warnings: [],
  });
  expect((await withVariables({ SE_ENABLE_TLS: 'true' }, role)).httpsCertificate).toBe(
    '/opt/selenium/secrets/tls.crt',
  );
  expect(await withVariables(files, role)).toMatchObject({
    httpsCertificate: undefined,
    warnings: [
      expect.stringMatching(/^SE_HTTPS_CERTIFICATE, SE_HTTPS_PRIVATE_KEY are ignored: SE_ENABLE_TLS/),
    ],
  });
  await expect(withVariables({ SE_ENABLE_TLS: '1' }, role)).rejects.toThrow(
    'SE_ENABLE_TLS: expected true or false',
  );
});

test('the relay variables make a relay, and by default nothing else', async () => {
  const env = {
    SE_NODE_RELAY_URL: `http://ci:\${KEY}@appium:4723`,
    KEY: 'k',
    SE_NODE_RELAY_BROWSER_NAME: 'chrome',
    SE_NODE_RELAY_PLATFORM_NAME: 'Android',
    SE_NODE_RELAY_PLATFORM_VERSION: '14',
    SE_NODE_RELAY_MAX_SESSIONS: '2',
    SE_NODE_RELAY_STEREOTYPE_EXTRA: '{"team:name": "app"}',
  };
  const stereotype = {
    browserName: 'chrome',
    platformName: 'Android',
    'appium:platformVersion': '14',
    'team:name': 'app',
  };
  expect(await withVariables(env)).toMatchObject({
    relayUrl: 'http://ci:k@appium:4723/',
    relayStatusEndpoint: '/status',
    relayConfigs: [{ count: 2, stereotype }],
    detectDrivers: false,
    warnings: [],
  });
  expect((await withVariables({ ...env, SE_NODE_RELAY_ONLY: 'false' })).detectDrivers).toBe(true);
});

test('variables and Java properties say how each browser is launched', async () => {
  const config = await withVariables({
    SE_BROWSER_ARGS_ANYTHING: '--lang=de',
    SE_BROWSER_ARGS_MORE: '--window-size=800,600 --user-agent="a b"',
    SE_BROWSER_BINARY_LOCATION: '/opt/firefox/firefox',
    SE_CHROMEDRIVER: '/opt/chromedriver',
    SE_NODE_ENABLE_BROWSER_EDGE: 'false',
    SE_NODE_MAX_SESSIONS_CHROME: '3',
    SE_NODE_BROWSER_VERSION_CHROME: '99',
    SE_NODE_STEREOTYPE_EXTRA_CHROME: '{"team:name": "web"}',
    SE_JAVA_OPTS:
      '-Xmx1g -Dwebdriver.gecko.driver=/opt/geckodriver -Dselenium.node.session-timeout=20 -Dkey=hunter2',
  });
  expect(config).toMatchObject({
    browserArgs: ['--lang=de', '--window-size=800,600', '--user-agent=a b'],
    sessionTimeout: 20,
    warnings: ['-Xmx1g, -Dkey in SE_JAVA_OPTS is ignored: it is about the JVM'],
  });
  expect(Object.fromEntries(mergeByBrowser(config.perBrowser))).toMatchObject({
    chrome: {
      webdriverExecutable: '/opt/chromedriver',
      maxSessions: 3,
      stereotypeExtra: { browserVersion: '99', 'team:name': 'web' },
    },
    firefox: { binary: '/opt/firefox/firefox', webdriverExecutable: '/opt/geckodriver' },
    microsoftedge: { enabled: false },
  });
});

/** docker-selenium's variables without their SE_, by a value that they take. */
const DOCKER_VARIABLES = {
  true: `BIND_HOST DISABLE_UI ENABLE_BROWSER_LEFTOVERS_CLEANUP ENABLE_TLS ENABLE_TRACING HTTP_LOGS JAVA_DISABLE_HOSTNAME_VERIFICATION
    JAVA_HEAP_DUMP LOG_LISTEN_GRAPHQL NODE_DELETE_SESSION_ON_UI NODE_ENABLE_BROWSER_FIREFOX NODE_ENABLE_CDP NODE_ENABLE_MANAGED_DOWNLOADS
    NODE_GRACEFUL_SHUTDOWN NODE_OVERRIDE_MAX_SESSIONS NODE_REGISTER_SHUTDOWN_ON_FAILURE NODE_RELAY_ONLY RECORD_AUDIO RECORD_VIDEO
    REJECT_UNSUPPORTED_CAPS RELAX_CHECKS SESSIONS_MAP_EXTERNAL_DATASTORE START_NO_VNC START_VNC START_XVFB STRUCTURED_LOGS
    UPDATE_CHROME_COMPONENTS VIDEO_UPLOAD_ENABLED VNC_NO_PASSWORD VNC_VIEW_ONLY`,
  7: `BROWSER_LEFTOVERS_INTERVAL_SECS DISTRIBUTOR_PORT DRAIN_AFTER_SESSION_COUNT EVENT_BUS_PORT EVENT_BUS_PUBLISH_PORT
    EVENT_BUS_SUBSCRIBE_PORT FFMPEG_THREADS FRAME_RATE HEALTHCHECK_INTERVAL HUB_PORT NEW_SESSION_THREAD_POOL_SIZE NODE_BROWSER_VERSION
    NODE_CONNECTION_LIMIT_PER_SESSION NODE_HEARTBEAT_PERIOD NODE_MAX_CONCURRENCY NODE_MAX_SESSIONS NODE_PORT NODE_REGISTER_CYCLE
    NODE_REGISTER_PERIOD NODE_RELAY_BROWSER_VERSION NODE_RELAY_MAX_SESSIONS NODE_RELAY_PLATFORM_VERSION NODE_SESSION_TIMEOUT NO_VNC_PORT
    ROUTER_PORT SCREEN_DEPTH SCREEN_DPI SCREEN_HEIGHT SCREEN_WIDTH SESSIONS_MAP_PORT SESSION_QUEUE_PORT SESSION_REQUEST_TIMEOUT
    SESSION_RETRY_INTERVAL VNC_PORT VNC_ULIMIT`,
  word: `AUDIO_SOURCE BROWSER_ARGS_X BROWSER_BINARY_LOCATION CODEC DISTRIBUTOR_HOST EVENT_BUS_HOST EXTRA_LIBS HTTPS_CERTIFICATE
    HTTPS_PRIVATE_KEY HUB_HOST JAVA_HTTPCLIENT_VERSION JAVA_OPTS JAVA_OPTS_DEFAULT JAVA_SSL_TRUST_STORE JAVA_SSL_TRUST_STORE_PASSWORD
    LOG_TIMESTAMP_FORMAT NODE_BROWSER_NAME NODE_CONTAINER_NAME NODE_DOCKER_CONFIG_FILENAME NODE_HOST NODE_PLATFORM_NAME
    NODE_PRESTOP_WAIT_STRATEGY NODE_RELAY_BROWSER_NAME NODE_RELAY_PLATFORM_NAME NODE_RELAY_PROTOCOL_VERSION NODE_RELAY_STATUS_ENDPOINT
    OTEL_EXPORTER_ENDPOINT OTEL_SERVICE_NAME PRESET RCLONE_CONFIG REGISTRATION_SECRET ROUTER_HOST ROUTER_PASSWORD ROUTER_USERNAME
    SERVER_PROTOCOL SESSIONS_MAP_EXTERNAL_JDBC_PASSWORD SESSIONS_MAP_HOST SESSION_QUEUE_HOST SUB_PATH SUPERVISORD_LOG_LEVEL UPLOAD_OPTS
    VIDEO_FILE_NAME VNC_PASSWORD`,
  'http://a.example': 'EXTERNAL_URL GRID_URL NODE_GRID_GRAPHQL_URL NODE_GRID_URL NODE_RELAY_URL',
  '{"a:b": 1}': 'NODE_RELAY_STEREOTYPE NODE_RELAY_STEREOTYPE_EXTRA NODE_STEREOTYPE NODE_STEREOTYPE_EXTRA',
  FINE: 'LOG_LEVEL',
  greedy: 'DISTRIBUTOR_SLOT_SELECTOR',
};

test.each(['standalone', 'gateway', 'agent'])(
  "%s honours each of docker-selenium's variables, or says why not",
  async (role) => {
    const silent = [];
    for (const [value, names] of Object.entries(DOCKER_VARIABLES)) {
      for (const name of names.split(/\s+/).map((each) => `SE_${each}`)) {
        const { origins, warnings, otelVariables } = await load(
          [
            '--strict-config',
            ...(name.endsWith('RELAY_URL') && role !== 'gateway'
              ? ['--service-configuration', '1', '{}']
              : []),
          ],
          { env: { [name]: value }, role },
        );
        if (Object.values(otelVariables).includes(value)) continue;
        if (![...Object.values(origins), ...warnings].some((text) => text.includes(name))) silent.push(name);
      }
    }
    expect(silent).toEqual([]);
  },
);

test("an unknown variable gets a warning, unless it is Selenium Manager's or a Kubernetes service's", async () => {
  const config = await withVariables({
    SE_NODE_MAX_SESSION: '2',
    SE_DETECT_DRIVERS: 'false',
    SE_COLOUR: 'red',
    WDGRID_NODE_PREWAM: '1',
    SE_CACHE_PATH: '/cache',
    SE_OFFLINE: 'true',
    SE_CHROMEDRIVER_MIRROR_URL: 'http://a.example',
    SE_NODE_PORT: 'tcp://10.0.0.1:5555',
    WDGRID_SERVICE_HOST: '10.0.0.1',
    WDGRID_PORT_4444_TCP_ADDR: '10.0.0.1',
  });
  expect(config.port).toBeUndefined();
  expect(config.warnings).toEqual([
    'Unknown variable SE_COLOUR, which is ignored',
    'Unknown variable SE_DETECT_DRIVERS, which is ignored. Did you mean WDGRID_NODE_DETECT_DRIVERS?',
    'Unknown variable SE_NODE_MAX_SESSION, which is ignored. Did you mean SE_NODE_MAX_SESSIONS?',
    'Unknown variable WDGRID_NODE_PREWAM, which is ignored. Did you mean WDGRID_NODE_PREWARM?',
  ]);
});

test.each([
  'SE_ROUTER_PASWORD',
  'SE_PASSWORD',
  'SE_NODE_REGISTRATION_SECRET',
  'WDGRID_ROUTER_PASSWD',
  'SE_ENABLE_SSL',
  'SE_HTTPS_CERT',
])('%s is a near miss of a security setting, and is refused', async (name) => {
  await expect(withVariables({ [name]: 'true' })).rejects.toThrow('The grid would be less safe');
});

test("Selenium Grid's variable may name another, and a flag that outranks one says so", async () => {
  const env = { SERVER_PORT: '$PORT', PORT: '4450', NODE_MAX_SESSIONS: '2' };
  expect(await load(['--max-sessions', '1'], { env })).toMatchObject({
    port: 4450,
    warnings: ['NODE_MAX_SESSIONS is ignored: here --max-sessions outranks it'],
  });
});

test('a dump has the settings in force and their sources, and no secret', async () => {
  const args = [
    ...[
      '--token',
      'hunter2',
      '--hub',
      'http://ci:hunter2@hub:4444',
      '--browser-args=--proxy-server=ci:hunter2@proxy',
    ],
    ...file(
      `[relay]\nurl = "http://ci:hunter2@cloud"\nconfigs = ["1", '{"cloud:options": {"accessKey": "hunter2"}}']`,
    ),
  ];
  const env = {
    SE_ROUTER_PASSWORD: 'hunter2',
    SE_REGISTRATION_SECRET: 'hunter2',
    SE_NODE_SESSION_TIMEOUT: '20',
  };
  const dump = dumpConfig(await load(args, { env, role: 'agent' }), 'agent');
  expect(JSON.stringify(dump)).not.toContain('hunter2');
  expect(dump).toMatchObject({
    node: { 'session-timeout': 20, 'detect-drivers': true, gateway: ['hub:4443'] },
    router: { password: '***' },
    sources: {
      'node.session-timeout': 'SE_NODE_SESSION_TIMEOUT',
      'relay.url': expect.stringContaining('grid.toml'),
    },
  });
});

test('the help is a config file whose defaults can be switched on', async () => {
  const switchedOn = configHelp('standalone').replaceAll(/^# (?=[\w-]+ = [^<[])/gm, '');
  const [plain, config] = [
    await load(['--strict-config']),
    await load([...file(switchedOn), '--strict-config']),
  ];
  expect(Object.keys(config.origins).length).toBeGreaterThan(30);
  expect(config).toEqual({ ...plain, ...sourcesOf(config) });
});
