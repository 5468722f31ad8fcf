import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { CHROME } from '../support/browser.js';
import { makeCertificate } from '../support/certificates.js';
import { Client } from '../support/client.js';
import { examplesIn } from '../support/docs.js';
import { startGateway, startLoneAgent, startStandalone, untilNodeIs } from '../support/grids.js';
import { scratchDir, scratchFile } from '../support/scratch.js';
import { StubDriver } from '../support/stub-driver.js';
import { runWdgrid } from '../support/wdgrid-process.js';
import { ask, openSocket } from '../support/web-socket.js';

test("docker-selenium's variables make a node, with VNC", async () => {
  const [gateway, noVnc] = [await startGateway(), await StubDriver.start()];
  const agent = await startLoneAgent([], {
    SE_EVENT_BUS_HOST: '127.0.0.1',
    SE_EVENT_BUS_SUBSCRIBE_PORT: gateway.agentAddress.split(':')[1],
    SE_NODE_MAX_SESSIONS: '1',
    SE_NODE_STEREOTYPE: '{"browserName": "chrome", "browserVersion": "99"}',
    SE_NODE_STEREOTYPE_EXTRA: '{"team:name": "web"}',
    SE_NODE_ENABLE_MANAGED_DOWNLOADS: 'true',
    SE_NODE_HEARTBEAT_PERIOD: '30',
    SE_START_XVFB: 'true',
    SE_START_VNC: 'true',
    SE_START_NO_VNC: 'true',
    SE_OPTS: `--no-vnc-port ${new URL(noVnc.url).port} --platform-name "Windows 11"`,
  });
  await untilNodeIs('UP', gateway, agent);
  expect(agent.logged(/is ignored/)).toMatchObject([
    { level: 'warn', msg: expect.stringMatching(/^SE_NODE_HEARTBEAT_PERIOD/) },
  ]);

  const client = new Client(gateway.url);
  const stereotype = {
    browserVersion: '99',
    platformName: 'Windows 11',
    'team:name': 'web',
    'se:downloadsEnabled': true,
    'se:vncEnabled': true,
  };
  expect(await client.nodes()).toMatchObject([{ maxSessions: 1, slots: [{ stereotype }] }]);
  const { capabilities } = (await client.requestSession(CHROME)).value;
  expect(String(await ask(await openSocket(capabilities['se:vnc']), 'RFB'))).toBe('RFB');
});

test('Selenium Manager finds a driver that is not on PATH', async () => {
  // Offline, it looks only in its cache.
  const driver = execFileSync('sh', ['-c', 'command -v chromedriver'], { encoding: 'utf8' }).trim();
  const version = /[\d.]+/.exec(execFileSync(driver, ['--version'], { encoding: 'utf8' }))[0];
  const [cache, bin] = [scratchDir(), scratchDir()];
  mkdirSync(join(cache, 'chromedriver/linux64', version), { recursive: true });
  symlinkSync(driver, join(cache, 'chromedriver/linux64', version, 'chromedriver'));
  for (const name of readdirSync(dirname(driver)).filter((each) => each !== 'chromedriver'))
    symlinkSync(join(dirname(driver), name), join(bin, name));
  const env = { PATH: bin, SE_CACHE_PATH: cache, SE_OFFLINE: 'true' };

  await expect(startStandalone(['-I', 'chrome'], env)).rejects.toThrow('chromedriver, is missing');
  const grid = await startStandalone(['-I', 'chrome', '--selenium-manager', 'true'], env);
  expect((await new Client(grid.url).requestSession(CHROME)).status).toBe(200);
});

test('logs can go to a file, as plain text', async () => {
  const file = join(scratchDir(), 'logs/grid.log');
  const args = ['--log', file, '--plain-logs', '--max-threads', '1', '--detect-drivers', 'false'];
  await expect(startLoneAgent(args)).rejects.toThrow('no driver, image or relay');
  expect(readFileSync(file, 'utf8')).toMatch(/^\[[\d:]+\] WARN: --max-threads is ignored/);
});

test('SE_ENABLE_TLS serves HTTPS, and SE_BROWSER_ARGS_* reach the browser', async () => {
  const { certificate, key, pem } = makeCertificate(scratchDir());
  const env = { SE_ENABLE_TLS: 'true', SE_HTTPS_CERTIFICATE: certificate, SE_HTTPS_PRIVATE_KEY: key };
  const grid = await startStandalone([], { ...env, SE_BROWSER_ARGS_ANYTHING: '--user-agent="Our agent"' });
  expect(grid.url).toMatch(/^https:/);
  const client = new Client(grid.url, { ca: pem });
  const script = { script: 'return navigator.userAgent', args: [] };
  const reply = await client.send('POST', `/session/${await client.newSession(CHROME)}/execute/sync`, script);
  expect(reply.value).toBe('Our agent');
  expect(await runWdgrid(['healthcheck', '--port', new URL(grid.url).port], env)).toMatchObject({ code: 0 });
});

test("a command line for the jar works, and the manual's --dump-config shows what it set", async () => {
  const [, ...words] = examplesIn('docs/configuration.md', 'sh')[0].trim().split(' ');
  const java = ['-Xmx1g', '-Dselenium.node.max-sessions=1', '--ext', 'extra.jar'];
  const { stdout } = await runWdgrid([
    ...java,
    ...words,
    `@${scratchFile('flags', '# Ours\n--port\n4450\n')}`,
  ]);
  expect(JSON.parse(stdout)).toMatchObject({
    server: { port: 4450 },
    node: { 'session-timeout': 60, 'max-sessions': 1 },
    sources: {
      'node.session-timeout': '--session-timeout',
      'node.max-sessions': '-Dselenium.node.max-sessions',
    },
    warnings: [expect.stringMatching(/^-Xmx1g /), expect.stringMatching(/^--ext is ignored: .*plugin/)],
  });
});

test('variables for one browser leave the others as they are', async () => {
  const configure = (browserName) => [
    '--driver-configuration',
    `stereotype={"browserName": "${browserName}", "browserVersion": "1"}`,
    `webdriver-executable=${process.execPath}`,
  ];
  const grid = await startStandalone(
    [
      '--spare-driver=false',
      '--max-sessions=2',
      '--override-max-sessions',
      '--driver-implementation=chrome',
      ...configure('lynx'),
      ...configure('firefox'),
    ],
    {
      SE_NODE_ENABLE_BROWSER_FIREFOX: 'false',
      SE_NODE_MAX_SESSIONS_CHROME: '1',
      SE_NODE_BROWSER_VERSION_CHROME: '99',
    },
  );
  const [{ slots }] = await new Client(grid.url).nodes();
  expect(slots.map(({ stereotype }) => `${stereotype.browserName} ${stereotype.browserVersion}`)).toEqual([
    'lynx 1',
    'lynx 1',
    'chrome 99',
  ]);
});
