import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { CAUSE_KINDS } from '../../packages/history/src/causes/finding.js';
import { basicAuth, Client } from '../support/client.js';
import { examplesIn, expectReplay, PAGES, ROOT, readPage } from '../support/docs.js';
import { startAgent, startGateway, startStandalone } from '../support/grids.js';
import { scratchDir, scratchFile } from '../support/scratch.js';
import { runScript } from '../support/scripts.js';
import { StubDriver } from '../support/stub-driver.js';
import { runWdgrid } from '../support/wdgrid-process.js';

const GRID_URL = 'http://127.0.0.1:4444';

const runJs = (page, url) => runScript(examplesIn(page, 'js')[0].replace(GRID_URL, url));

/** The README's test fails, and `replay` with these arguments answers as the README shows. */
async function expectFirstAnswer(url, ...source) {
  await expect(runJs('README.md', url)).rejects.toThrow(/NoSuchElementError: no such element/);
  const replay = async (...args) => (await runWdgrid(['replay', ...args, ...source])).stdout;
  await expectReplay(examplesIn('README.md', 'console')[0], replay);
}

/** The words after `command` in the one line of a page's shell examples that has it. */
function argsIn(page, command) {
  const lines = examplesIn(page, 'sh')
    .flatMap((example) => example.split('\n'))
    .filter((line) => line.includes(command));
  expect(lines, `${command} in ${page}`).toHaveLength(1);
  const words = lines[0].split(command)[1].matchAll(/'([^']*)'|\S+/g);
  return Array.from(words, ([word, quoted]) => quoted ?? word);
}

test("a standalone grid with the pages' flags serves their scripts and commands", async () => {
  const dataDir = ['--data-dir', scratchDir()];
  const flags = [
    'running',
    'browsers',
    'browser-options',
    'sockets-and-files',
    'queue',
    'sessions',
    'limits',
    'video',
  ].flatMap((name) => argsIn(`docs/${name}.md`, 'wdgrid standalone'));
  const { url } = await startStandalone([...flags, ...dataDir, '--strict-config']);

  await expectFirstAnswer(url, ...dataDir);
  expect(await runJs('docs/clients.md', url)).toBe('checkout\n');
  expect(await runJs('docs/matching.md', url)).toBe('chrome\n');
  expect(await runJs('docs/sockets-and-files.md', url)).toBe('report.txt\n');

  const client = new Client(url);
  const limited = JSON.parse(examplesIn('docs/sessions.md', 'json')[0]);
  const options = { ...limited['wdgrid:options'], record: true };
  const id = await client.newSession({ ...limited, 'se:name': 'checkout', 'wdgrid:options': options });
  await client.get(`/session/${id}/title`);
  const curl = async (page) => (await fetch(argsIn(page, 'curl')[0].replace(GRID_URL, url))).text();
  expect(await curl('docs/autoscaling.md')).toBe('{"sessions":1}');
  expect(await curl('docs/monitoring.md')).toContain('wdgrid_slots{browser="chrome",state="used"} 1');
  expect(await curl('docs/routes.md')).toContain(id);
  await client.quit(id);

  await runJs('docs/results.md', url);
  const [, , , body, address] = argsIn('docs/results.md', 'curl');
  const resultOf = async (name) => (await client.get(`/wdgrid/runs?name=${name}`)).json.runs[0];
  const { sessionId, ...reported } = await resultOf('lists+prices');
  expect(reported).toMatchObject({
    build: 'nightly-412',
    outcome: 'failed',
    reason: 'The price was 39, not 35',
  });
  await client.send('POST', new URL(address).pathname.replace('SESSION_ID', sessionId), body);
  expect((await resultOf('lists+prices')).reason).toBe('No mail came');
  await client.quit(
    await client.newSession({
      ...JSON.parse(examplesIn('docs/video.md', 'json')[0]),
      'se:name': 'filmed',
      'se:retainOnFailure': false,
    }),
  );
  const saved = scratchDir();
  const saving = argsIn('docs/video.md', 'wdgrid replay').map(
    (word) => ({ checkout: 'filmed', 'checkout-files': saved })[word] ?? word,
  );
  expect((await runWdgrid(['replay', ...saving, ...dataDir])).stdout).toContain(join(saved, 'video.mp4'));

  const run = (page, command, ...own) => {
    const args = argsIn(page, `wdgrid ${command}`).map((word) => word.replace(GRID_URL, url));
    return runWdgrid([command, ...args, ...own]);
  };
  const succeeds = (pattern) => ({
    code: 0,
    stdout: expect.stringMatching(pattern),
    stderr: expect.any(String),
  });
  expect(await run('docs/operating.md', 'status', '--url', url)).toEqual(succeeds(/UP +0\/1 +chrome/));
  expect(await run('docs/operating.md', 'healthcheck', '--url', url)).toEqual(succeeds(/^Healthy/));
  expect(await run('docs/event-log.md', 'replay', ...dataDir)).toEqual(succeeds(/no problems/));
  expect(await run('docs/debugging.md', 'replay')).toEqual(succeeds(/same/));
});

test("the README's gateway and agent serve its first test, and the agent drains", async () => {
  const gateway = await startGateway(argsIn('README.md', 'wdgrid gateway'));
  const agentArgs = argsIn('README.md', 'wdgrid agent');
  for (const page of ['docs/running.md', 'docs/agents.md'])
    expect(argsIn(page, 'wdgrid agent')).toEqual(agentArgs);
  const agent = await startAgent(
    gateway,
    agentArgs.map((word) => word.replace('127.0.0.1:4443', gateway.agentAddress)),
  );
  await expectFirstAnswer(gateway.url, '--url', gateway.url);

  const drain = argsIn('docs/operating.md', 'wdgrid drain').map((word) =>
    word.replace('http://127.0.0.1:5555', agent.url),
  );
  expect(await runWdgrid(['drain', ...drain, '--url', gateway.url])).toMatchObject({ code: 0 });
  expect(await agent.exited).toBe(0);
});

test('the example of a label keeps a node and its requests to each other', async () => {
  const gatewayArgs = argsIn('docs/matching.md', 'wdgrid gateway');
  const gateway = await startGateway([...gatewayArgs, '--reject-unsupported-caps']);
  await startAgent(gateway, argsIn('docs/matching.md', 'wdgrid agent'));
  const client = new Client(gateway.url);
  const statusOf = async (labels) =>
    (await client.requestSession({ browserName: 'chrome', ...labels })).status;
  expect(await statusOf({})).toBe(500);
  expect(await statusOf({ 'acme:gpu': true, 'acme:other': true })).toBe(500);
  expect(await statusOf({ 'acme:gpu': true })).toBe(200);
});

test('each example of a node starts, and serves what it offers', async () => {
  const appium = await StubDriver.start();
  const examples = ['docs/browsers.md', 'docs/relays.md'].flatMap((page) => examplesIn(page, 'toml'));
  expect(examples.length).toBeGreaterThan(1);
  for (const example of examples) {
    const file = scratchFile('node.toml', example.replace('http://127.0.0.1:4723', appium.url));
    const client = new Client((await startStandalone(['--config', file])).url);
    const [{ slots }] = await client.nodes();
    expect((await client.quit(await client.newSession(slots[0].stereotype))).status).toBe(200);
  }
});

test("the security page's gateway and agent work together", async () => {
  const [shared, gatewayLine, agentLine] = examplesIn('docs/security.md', 'sh')[0].trim().split('\n');
  const envOf = (line) =>
    Object.fromEntries(Array.from(`${shared} ${line}`.matchAll(/(\w+)=(\S+)/g), (match) => match.slice(1)));
  const argsOf = (line) =>
    line
      .replace('0.0.0.0', '127.0.0.1')
      .split(/wdgrid \w+ /)[1]
      .split(' ');
  const gateway = await startGateway(argsOf(gatewayLine), envOf(gatewayLine));
  gateway.clientOptions = { headers: basicAuth('ci', 'a-long-password') };
  await startAgent(
    gateway,
    argsOf(agentLine.replace('grid.example:4443', gateway.agentAddress)),
    envOf(agentLine),
  );
  expect(await runJs('docs/matching.md', gateway.url.replace('//', '//ci:a-long-password@'))).toBe(
    'chrome\n',
  );
});

test('the example of a config file has no mistake', async () => {
  const file = scratchFile('grid.toml', examplesIn('docs/configuration.md', 'toml')[0]);
  const { stdout } = await runWdgrid(['standalone', '--config', file, '--strict-config', '--dump-config']);
  expect(JSON.parse(stdout)).toMatchObject({ server: { port: 4450 }, node: { 'session-timeout': 60 } });
});

test('the example of a registration is accepted', async () => {
  const client = new Client((await startGateway()).url);
  const body = examplesIn('docs/agents.md', 'json')[0].replace(
    'http://device-lab:5555',
    (await StubDriver.start()).url,
  );
  const [, name, value, url] = /^curl -H '(.+): (.+)' -d @node\.json (\S+)$/m.exec(
    readPage('docs/agents.md'),
  );
  await client.send('POST', new URL(url).pathname, body, { headers: { [name.toLowerCase()]: value } });
  expect(await client.nodes()).toMatchObject([{ availability: 'UP', maxSessions: 2 }]);
});

test('the manual explains every kind of cause', () => {
  const table = readPage('docs/causes.md').split('## The kinds')[1];
  expect(Array.from(table.matchAll(/^\| `([\w-]+)`/gm), ([, kind]) => kind)).toEqual(CAUSE_KINDS);
});

const proseOf = (page) => readPage(page).replaceAll(/^```.*?^```/gms, '');

/** As GitHub makes them from headings. */
const anchorsOf = (page) =>
  Array.from(proseOf(page).matchAll(/^#+ (.*)/gm), ([, heading]) =>
    heading
      .toLowerCase()
      .replaceAll(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

const linksOf = (page) =>
  Array.from(proseOf(page).matchAll(/\](?:\(|: )(?!https?:)([^)\s]+)/g), ([, link]) => {
    const [path, anchor] = link.split('#');
    return { page, target: path === '' ? page : join(dirname(page), path), anchor };
  });

test('links lead to files and headings that exist', () => {
  const links = PAGES.flatMap(linksOf);
  expect(links.filter(({ target }) => !existsSync(join(ROOT, target)))).toEqual([]);
  const anchored = links.filter(({ anchor }) => anchor !== undefined);
  expect(anchored.length).toBeGreaterThan(50);
  expect(anchored.filter(({ target, anchor }) => !anchorsOf(target).includes(anchor))).toEqual([]);
});

test('the README lists every page', () => {
  expect(linksOf('README.md').map(({ target }) => target)).toEqual(expect.arrayContaining(PAGES.slice(1)));
});

test('the files that the architecture and the recipes name exist', () => {
  const named = (page, pattern) => Array.from(readPage(page).matchAll(pattern), (match) => match.slice(1));
  const paths = [
    ...named('docs/architecture.md', /`([\w-]+)\/([\w/-]+\.ts)`/g).map(
      ([name, file]) => `packages/${name}/src/${file}`,
    ),
    ...named('CONTRIBUTING.md', /`((?:packages|test|proto|scripts|docs)\/[\w./-]+)`/g).flat(),
  ];
  expect(paths.length).toBeGreaterThan(30);
  expect(paths.filter((path) => !existsSync(join(ROOT, path)))).toEqual([]);
});
