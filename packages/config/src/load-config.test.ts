import { expect, test } from 'vitest';
import { gatewayAddressesOf, grpcPortOf } from './addresses.js';
import { file, load, sourcesOf } from './testing/load.js';

test('flags outrank the environment, which outranks files, which outrank defaults', async () => {
  const args = [
    ...['--port', '1'],
    ...file('[server]\nport = 3\nhost = "file"\n[node]\nmax-sessions = 3'),
    ...file('[node]\nmax-sessions = 4\nsession-timeout = 4'),
  ];
  const env = { WDGRID_SERVER_PORT: '2', WDGRID_SERVER_HOST: 'env', WDGRID_NODE_MAX_SESSIONS: '' };
  expect(await load(args, { env })).toMatchObject({
    port: 1,
    host: 'env',
    maxSessions: 3,
    sessionTimeout: 4,
    nodeTimeout: 15,
  });
});

test.each(['default', 'greedy'])('the slot selector %s is known', async (name) => {
  expect((await load(['--slot-selector', name])).slotSelector).toBe(name);
});

test('a boolean flag works with and without a value', async () => {
  const config = await load([
    '--override-max-sessions',
    '--detect-drivers',
    'false',
    '--reject-unsupported-caps',
    'true',
  ]);
  expect(config).toMatchObject({
    overrideMaxSessions: true,
    detectDrivers: false,
    rejectUnsupportedCaps: true,
  });
});

const SAVED = '[node]\r\nmax-sessions = "3"\r\ndetect-drivers = "False"\r\n[router]\r\nusername = "Zoë"\r\n';
const SAVED_JSON = '{"node": {"max-sessions": "3", "detect-drivers": false}, "router": {"username": "Zoë"}}';

test.each([
  ['UTF-8 with a mark', Buffer.from(`\uFEFF${SAVED}`)],
  ['UTF-16LE', Buffer.from(`\uFEFF${SAVED}`, 'utf16le')],
  ['UTF-16LE without a mark', Buffer.from(SAVED, 'utf16le')],
  ['UTF-16BE', Buffer.from(`\uFEFF${SAVED}`, 'utf16le').swap16()],
  ['Windows-1252', Buffer.from(SAVED, 'latin1')],
  ['JSON', Buffer.from(SAVED_JSON)],
  ['JSON in UTF-16', Buffer.from(`\uFEFF${SAVED_JSON}`, 'utf16le')],
])('a file in %s, with CRLF and quoted values, reads like a clean one', async (_name, content) => {
  expect(await load(file(content))).toMatchObject({ maxSessions: 3, detectDrivers: false, username: 'Zoë' });
});

test("Selenium's and docker-selenium's variables are read, after ours", async () => {
  const env = {
    WDGRID_NODE_MAX_SESSIONS: '1',
    NODE_MAX_SESSIONS: '2',
    SE_NODE_MAX_SESSIONS: '3',
    NODE_SESSION_TIMEOUT: '20',
    SE_NODE_SESSION_TIMEOUT: '30',
    SE_DRAIN_AFTER_SESSION_COUNT: '4',
    SE_NODE_PORT: '5556',
    SE_HUB_PORT: '4445',
    SE_EVENT_BUS_HOST: 'hub',
    SE_EVENT_BUS_SUBSCRIBE_PORT: '5443',
    SE_SUB_PATH: 'grid/',
    SE_DISTRIBUTOR_SLOT_SELECTOR: 'org.openqa.selenium.grid.distributor.selector.GreedySlotSelector',
  };
  const [agent, gateway] = [await load([], { role: 'agent', env }), await load([], { role: 'gateway', env })];

  expect(agent).toMatchObject({ maxSessions: 1, sessionTimeout: 20, drainAfterSessionCount: 4, port: 5556 });
  expect(gateway).toMatchObject({ port: 4445, subPath: '/grid', slotSelector: 'greedy' });
  expect([gatewayAddressesOf(agent), grpcPortOf(gateway)]).toEqual([['hub:5443'], 5443]);
  expect(gatewayAddressesOf(await load(['--hub', 'http://grid.example:4444'], { role: 'agent' }))).toEqual([
    'grid.example:4443',
  ]);
});

test('an option that means nothing here gets one warning, however often it is given', async () => {
  const args = [
    '--max-threads',
    '8',
    '--bind-bus',
    'false',
    '--no-vnc-port',
    '1',
    ...file('[server]\nmax-threads = 9'),
  ];
  expect(await load(args, { env: { SE_JAVA_OPTS: '-Xmx1g' } })).toMatchObject({
    noVncPort: 1,
    warnings: [
      'SE_JAVA_OPTS is ignored: it is about the JVM',
      '--max-threads is ignored: it is about the JVM',
      expect.stringMatching(/^--bind-bus is ignored: .*ZeroMQ/),
    ],
  });
});

test("Selenium's lists add up across sources", async () => {
  const config = await load(['-I', 'chrome', ...file('[node]\ndriver-implementation = ["firefox"]')]);
  expect(config.driverImplementations).toEqual(['chrome', 'firefox']);
});

test('slots are the same from a file and from flags', async () => {
  const fromFile = await load(
    file(`
      [[node.driver-configuration]]
      display-name = "Beta"
      stereotype = '{"browserName": "chrome", "team:label": "a=b,c"}'
      max-sessions = 2
      [[node.driver-configuration]]
      display-name = "Fox"
      stereotype = '{"browserName": "firefox"}'
      webdriver-executable = "/opt/geckodriver"
      [relay]
      configs = ["5", '{"platformName": "android"}']`),
  );
  const fromFlags = await load([
    ...[
      '--driver-configuration',
      'display-name=Beta',
      'stereotype={"browserName": "chrome", "team:label": "a=b,c"}',
      'max-sessions=2',
    ],
    ...[
      '--driver-configuration',
      'display-name=Fox',
      'stereotype={"browserName": "firefox"}',
      'webdriver-executable=/opt/geckodriver',
    ],
    ...['--service-configuration', 'max-sessions=5', 'stereotype={"platformName": "android"}'],
  ]);

  expect(fromFlags).toEqual({ ...fromFile, ...sourcesOf(fromFlags) });
  expect(fromFile.relayConfigs).toEqual([{ count: 5, stereotype: { platformName: 'android' } }]);
  expect(fromFile.driverConfigurations).toEqual([
    { displayName: 'Beta', stereotype: { browserName: 'chrome', 'team:label': 'a=b,c' }, maxSessions: 2 },
    { displayName: 'Fox', stereotype: { browserName: 'firefox' }, webdriverExecutable: '/opt/geckodriver' },
  ]);
});

test('gateways may be repeated or separated by commas', async () => {
  const { gateways } = await load(['--gateway', 'a:1,[::1]:2', '--gateway', 'c.example:3'], {
    role: 'agent',
  });
  expect(gateways).toEqual(['a:1', '[::1]:2', 'c.example:3']);
});

test.each([
  ['[node]\nmax-sessions = 0', /grid\.toml: node\.max-sessions: expected a whole number from 1/],
  ['[node]\nsession-timeout = "5m"', /node\.session-timeout: expected a number of seconds above 0, got "5m"/],
  [
    '[docker]\nconfigs = ["image"]',
    /grid\.toml: docker\.configs: expected pairs of an image and a stereotype/,
  ],
  ['[kubernetes]\nconfigs = ["image", "{}"]', /kubernetes\.configs is not supported/],
  [
    '{"node": {\n"max-sessions": 1\n"detect-drivers": false}}',
    /grid\.toml, line 3, column 1: a comma is missing$/,
  ],
  ['{"node": {}}, "router": {}}', /column 13: there is more after the end/],
  ['{"node": {“max-sessions”: 1}}', /line 1, column 11: .*typographic quote/],
  ['{"server": {"data-dir": "C:\\grid"}}', /line 1, column 25: a backslash in text must be doubled/],
  ['[server]\ndata-dir = "C:\\grid"', /line 2, column \d+: .*single quotes/],
  ['[server]\nport = $PORT', /line 2, column 8: .*Variables are not filled in/],
  [`{"a": ${'['.repeat(100_000)}`, /nested deeper than the limit of 100/],
  ['[server]\nregistration-secret = "sécret"', /registration-secret: expected printable ASCII(?!.*cret)/],
  ['[server]\nhttps-self-signed = "yes"', /https-self-signed: expected true or false/],
  ['[server]\nhttps-certificate = ""', /https-certificate: expected some text/],
  [
    '[distributor]\nslot-matcher = "com.example.Matcher"',
    /slot-matcher: wdgrid loads no Java classes.*plugin/,
  ],
  ['[relay]\nurl = "ftp://user:secret@host"', /relay\.url: expected a URL(?!.*secret)/],
  ['[relay]\nconfigs = ["1"]', /relay\.configs: expected pairs/],
  ['[relay]\nconfigs = ["1", "{browserName}"]', /relay\.configs: pair 1: not valid JSON at line 1, column 2/],
  ['[[node.driver-configuration]]\ndisplay-name = "x"', /entry 1: stereotype is missing/],
])('names what is wrong in case %#', async (content, message) => {
  await expect(load(file(content))).rejects.toThrow(message);
});
