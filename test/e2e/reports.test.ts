import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Client } from '../support/client.js';
import { startAgent, startGateway } from '../support/grids.js';
import { shared } from '../support/lifetime.js';
import { missSome, runTest } from '../support/results.js';
import { scratchDir } from '../support/scratch.js';
import { StubDriver } from '../support/stub-driver.js';
import { runWdgrid } from '../support/wdgrid-process.js';

const HOSTILE = '<img src=x>|**b** [l](http://a.example) &amp; ]]> \u001b[2J\u0000\u202e @all';

/** Two builds, on two nodes with a browser version each. */
const twoBuilds = shared(async () => {
  const dataDir = scratchDir();
  const gateway = await startGateway(['--data-dir', dataDir]);
  const [client, driver] = [new Client(gateway.url), await StubDriver.start()];
  const agents = await Promise.all(
    ['1', '2'].map((browserVersion) =>
      startAgent(gateway, driver.nodeArgs([1, { browserName: 'stub', browserVersion }])),
    ),
  );
  missSome(driver);
  const run = (build, name, options) =>
    runTest(client, name, { build, browserVersion: '1', finds: ['#a', '#b'], ...options });
  for (const name of ['login', 'cart', 'retried']) await run('one', name);
  for (const name of ['known', 'mended']) await run('one', name, { result: 'failed old' });
  await run('other suite', 'elsewhere', { result: 'failed' });
  for (const name of ['login', 'cart']) await run('two', name, { finds: ['#a', '#missing', '#missing'] });
  await run('two', 'known', { result: 'failed old' });
  await run('two', 'mended');
  await run('two', 'retried', { result: 'failed once' });
  await run('two', 'retried', { result: 'passed' });
  await run('two', 'later', { result: 'skipped not today' });
  await run(HOSTILE, HOSTILE, { result: `failed ${HOSTILE}` });
  for (const browserVersion of '121212')
    await run(undefined, 'picky', {
      browserVersion,
      result: browserVersion === '2' ? 'failed too new' : 'passed',
    });
  return {
    gateway,
    agents,
    client,
    dataDir,
    report: (...args) => runWdgrid(['report', '--url', gateway.url, ...args]),
  };
});

test("a build's report groups its failures, and says what is new, fixed and retried", async () => {
  const { report } = await twoBuilds();
  const { code, stdout } = await report('--build', 'two');
  expect(code).toBe(2);
  expect(stdout).toMatch(/^Build two\n6 tests: 3 failed, 2 passed, 1 skipped\nIt ran 7 sessions/);
  expect(stdout).toContain('Since the build one: 2 new failures, and 1 fixed: mended.');
  expect(stdout).toMatch(
    /2 of 3 failures: #missing never appeared.*\n {2}login .* new\n {2}cart .* new\n\n1 of 3 failures: The test reported: old/s,
  );
  expect(stdout).toMatch(
    /1 retried test\n.*\n {2}retried +2 +passed +\w+ +The test reported: once\n\nThe slowest tests/,
  );
  expect(stdout).toMatch(/Time in the queue\n {2}Sessions waited/);
});

test('a running gateway, its folder and an export give the same report', async () => {
  const { report, dataDir } = await twoBuilds();
  const [file, asked] = [join(scratchDir(), 'all.jsonl'), ['--build', 'two', '--format', 'json']];
  const { stdout } = await report(...asked);
  await runWdgrid(['replay', '--data-dir', dataDir, '--export', file]);
  for (const source of [
    ['--data-dir', dataDir],
    ['--file', file],
  ])
    expect(await runWdgrid(['report', ...asked, ...source])).toEqual({ code: 2, stdout, stderr: '' });
});

test('names and reasons stay text in every format', async () => {
  const { client, report } = await twoBuilds();
  // An argument cannot hold a NUL.
  const id = await runTest(client, HOSTILE, { build: '<b>', result: `failed ${HOSTILE}` });
  const output = join(scratchDir(), 'report.xml');
  const [text, markdown, html, json] = await Promise.all(
    ['text', 'markdown', 'html', 'json'].map(
      async (format) => (await report('--build', '<b>', '--format', format)).stdout,
    ),
  );
  expect(await report('--build', '<b>', '--format', 'junit', '--output', output)).toMatchObject({
    code: 2,
    stdout: '',
  });
  const xml = readFileSync(output, 'utf8');
  for (const each of [text, markdown, html, json, xml]) expect(each).not.toMatch(/(?!\n)[\p{Cc}\u202e]/u);
  for (const each of [markdown, html, xml]) expect(each).not.toMatch(/<img src=x|<b>|]]>/);
  expect(markdown).toContain('&lt;img src=x&gt;\\|\\*\\*b\\*\\* \\[l\\](http:<!---->//a.example) &amp;amp;');
  expect(xml).toMatch(
    new RegExp(
      `<testsuite name="&lt;b&gt;" tests="1" failures="1".*<testcase name="&lt;img.*<failure .*--session ${id}`,
      's',
    ),
  );
  expect(JSON.parse(json).tests[0].name).toBe(HOSTILE);
  expect((await client.get(`/wdgrid/report?${new URLSearchParams({ build: HOSTILE })}`)).json.build).toBe(
    HOSTILE,
  );
});

test('flaky tests come with their rate, their causes and what their failures go with', async () => {
  const { report, agents } = await twoBuilds();
  const { code, stdout } = await report('--flaky');
  expect(code).toBe(0);
  expect(stdout).toMatch(
    /^Flaky tests\n5 tests both passed and failed\n\npicky: failed 3 of 6 runs \(50%\)\n.*\n {2}3 +The test reported: too new\n/,
  );
  expect(stdout).toContain(
    `go with the node ${agents[1].url}: 3 of 3 runs failed there, and 0 of 3 elsewhere`,
  );
  expect(stdout).toContain('go with the browser stub 2');
  expect(stdout).toMatch(/retried: failed 1 of 3 runs \(33%\)\n.*\n.*\n.*go with no node[^\n]*\n$/);
  expect((await report('--flaky', '--until', '1h')).stdout).toContain('No test has both passed and failed');
});

test('a run is compared with the last that passed, or with one that is named', async () => {
  const { gateway } = await twoBuilds();
  const compare = (...args) => runWdgrid(['replay', '--url', gateway.url, '--session', ...args]);
  const [login, picky, known, named] = await Promise.all([
    compare('login', '--compare'),
    compare('picky', '--compare', '--json'),
    compare('known', '--compare'),
    compare('known', '--compare', 'mended'),
  ]);
  expect(login.stdout).toMatch(
    /"login" in build one\n\nThey part at step 2\n.*#a\n.*this run .*#missing: no such element after 2 tries.*\n.*the other .*#b: ok/,
  );
  expect(JSON.parse(picky.stdout)).toMatchObject({
    parting: null,
    environment: [{ subject: 'Browser', here: 'stub 2', there: 'stub 1' }, { subject: 'Node' }],
  });
  expect(known).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('No earlier run of "known" has passed'),
  });
  expect(named.stdout).toContain('They took the same 3 steps');
});

test.each([
  [['--build', 'three'], /There is no build "three"\. The latest are .*"two"/],
  [[], /Pass --build with the name of a build, or --flaky/],
  [['--flaky', '--format', 'junit'], /for --build only/],
  [['--build', 'two', '--output', '/nowhere/a.xml'], /there is no folder \/nowhere/],
])('report %j fails with a clear error', async (args, message) => {
  const { report } = await twoBuilds();
  expect(await report(...args)).toEqual({ code: 1, stdout: '', stderr: expect.stringMatching(message) });
});
