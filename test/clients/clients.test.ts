import { execFile } from 'node:child_process';
import { delimiter, dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { describe, expect, test } from 'vitest';
import {
  ensureFirefox,
  ensureJavaClient,
  ensureNodeClients,
  ensurePythonClient,
} from '../../scripts/setup/peers.js';
import { basicAuth } from '../support/client.js';
import { TOPOLOGIES } from '../support/grids.js';
import { serveLocally } from '../support/local-server.js';
import { scratchFile } from '../support/scratch.js';

const PAGE = '<p id=top>First<p>Second<p><input id=file type=file><a id=link href=/report>Report</a>';
const FULL_RUN = ['relative Second', 'upload sent', 'download a report+1.txt received', 'bidi true'];

const script = (name) => fileURLToPath(new URL(`scripts/${name}`, import.meta.url));

describe.each(TOPOLOGIES)('$name, with credentials and a sub-path', (topology) => {
  /** Runs the command that `commandFor` gives, and resolves with the lines that it printed. */
  async function run(commandFor, nodeEnv = {}) {
    const { gateway, client } = await topology.start({
      gatewayArgs: ['--username', 'ci', '--password', 's3cret', '--sub-path', '/grid'],
      nodeArgs: ['--enable-managed-downloads', 'true'],
      env: nodeEnv,
      clientOptions: { headers: basicAuth('ci', 's3cret') },
    });
    const site = await serveLocally(({ url }, response) =>
      url === '/report'
        ? response.setHeader('content-disposition', 'attachment; filename="a report+1.txt"').end('received')
        : response.setHeader('content-type', 'text/html').end(PAGE),
    );
    const grid = `${gateway.url.replace('//', '//ci:s3cret@')}/grid/wd/hub`;
    const [[program, ...args], env] = commandFor({
      grid,
      page: `${site}/`,
      upload: scratchFile('an upload.txt', 'sent'),
    });
    const { stdout } = await promisify(execFile)(program, args, {
      env: { ...process.env, ...env },
      timeout: 120_000,
    });
    await expect.poll(() => client.sessionIds()).toEqual([]);
    return stdout
      .trim()
      .split('\n')
      .filter((line) => !line.startsWith('File extracted'));
  }

  test('selenium-webdriver on Chromium', async () => {
    expect(
      await run(({ grid, page, upload }) => [['node', script('selenium.js'), grid, page, upload, 'chrome']]),
    ).toEqual(FULL_RUN);
  });

  test('selenium-webdriver on Firefox', async () => {
    const env = { PATH: [process.env.PATH, dirname(ensureFirefox())].join(delimiter) };
    expect(
      await run(
        ({ grid, page, upload }) => [['node', script('selenium.js'), grid, page, upload, 'firefox']],
        env,
      ),
    ).toEqual(FULL_RUN);
  });

  test('Selenium for Python', async () => {
    const env = { PYTHONPATH: ensurePythonClient() };
    expect(
      await run(({ grid, page, upload }) => [['python3', script('client.py'), grid, page, upload], env]),
    ).toEqual(FULL_RUN);
  });

  test('Selenium for Java', async () => {
    const java = ['java', '-cp', ensureJavaClient(), script('Client.java')];
    expect(await run(({ grid, page, upload }) => [[...java, grid, page, upload]])).toEqual(FULL_RUN);
  });

  test('WebdriverIO', async () => {
    expect(
      await run(({ grid, page }) => [['node', script('webdriverio.js'), grid, page, ensureNodeClients()]]),
    ).toEqual(['text First', 'bidi true']);
  });

  test('Playwright over SELENIUM_REMOTE_URL', async () => {
    const lines = await run(({ grid, page }) => [
      ['node', script('playwright.js'), page, ensureNodeClients()],
      { SELENIUM_REMOTE_URL: grid },
    ]);
    expect(lines).toEqual(['text First', 'screenshot true']);
  });
});
