import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Command } from 'commander';
import { expect, onTestFinished, test } from 'vitest';
import { addFlags } from './flags.js';
import { loadConfig } from './load-config.js';

function file(content) {
  const dir = mkdtempSync(join(tmpdir(), 'wdg-'));
  onTestFinished(() => rmSync(dir, { recursive: true }));
  writeFileSync(join(dir, 'grid.toml'), content);
  return ['--config', join(dir, 'grid.toml')];
}

function load(args, { role = 'standalone', env = {} } = {}) {
  const command = new Command().exitOverride();
  const readFlags = addFlags(command, role);
  command.parse(args, { from: 'user' });
  return loadConfig(role, { ...readFlags(), env });
}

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

test('a file with a byte-order mark, CRLF and quoted values reads like a clean one', async () => {
  const config = await load(file('\uFEFF[node]\r\nmax-sessions = "3"\r\ndetect-drivers = "False"\r\n'));
  expect(config).toMatchObject({ maxSessions: 3, detectDrivers: false });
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

  expect(fromFlags).toEqual(fromFile);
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
  ['max-sessions = 2', /max-sessions stands outside any \[section\]/],
  ['[relay]\nurl = "user:secret@host"', /relay\.url: expected a URL(?!.*secret)/],
  ['[relay]\nconfigs = ["1"]', /relay\.configs: expected pairs/],
  ['[relay]\nconfigs = ["1", "{browserName}"]', /relay\.configs: pair 1: not valid JSON/],
  ['[[node.driver-configuration]]\ndisplay-name = "x"', /entry 1: stereotype is missing/],
  [
    '[[node.driver-configuration]]\ndisplayname = "x"',
    /unknown key displayname\. Did you mean display-name\?/,
  ],
])('names what is wrong in %j', async (content, message) => {
  await expect(load(file(content))).rejects.toThrow(message);
});
