// The console's results and its session viewer, in real Chromium.
import { appendFileSync, cpSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { By, Key } from 'selenium-webdriver';
import { expect, onTestFinished, test } from 'vitest';
import { SHELL } from '../support/browser.js';
import { Client } from '../support/client.js';
import { openConsole } from '../support/console.js';
import { ROOT } from '../support/docs.js';
import { startStandalone } from '../support/grids.js';
import { shared } from '../support/lifetime.js';
import { storyOf } from '../support/results.js';
import { scratchDir } from '../support/scratch.js';
import { coloursIn, openRecorded, serveColours } from '../support/video.js';
import { runWdgrid } from '../support/wdgrid-process.js';

const RECORDED = join(ROOT, 'test/fixtures/format-2-results');
const FAILED = 'signs in with a password';
const SELECTED = '[aria-label=Commands] [aria-selected=true]';

/** A grid with the recorded builds as its history. One session has got 50,000 commands more. */
const grid = shared(async () => {
  const dataDir = scratchDir();
  cpSync(RECORDED, dataDir, { recursive: true });
  const { stdout } = await runWdgrid([
    'report',
    '--build',
    'nightly-411',
    '--format',
    'json',
    '--data-dir',
    dataDir,
  ]);
  const { sessionId: longId, startedAt } = JSON.parse(stdout).tests.find(
    ({ name }) => name === 'shows past orders',
  );
  const lineOf = (_, n) =>
    `${JSON.stringify({ version: 1, kind: 'command', sessionId: longId, time: startedAt + 10_000 + 10 * n, command: 'Find Element', target: `css selector: #row-${n}`, status: 200, ms: 2 })}\n`;
  appendFileSync(
    join(dataDir, 'traces', readdirSync(join(dataDir, 'traces'))[0]),
    Array.from({ length: 50_000 }, lineOf).join(''),
  );
  const keeping = ['--retention-days', '--trace-retention-days', '--artifacts-retention'].flatMap((flag) => [
    flag,
    '36500',
  ]);
  const process = await startStandalone([
    '--data-dir',
    dataDir,
    ...keeping,
    '--max-sessions',
    '2',
    '--override-max-sessions',
    'true',
  ]);
  return { url: process.url, client: new Client(process.url), longId };
});

const pressKeys = (browser, ...keys) =>
  browser
    .actions()
    .sendKeys(...keys)
    .perform();
const sourceOf = (browser) =>
  browser.executeScript(
    'const image = document.querySelector(".screen img"); return image?.naturalWidth > 0 && image.src',
  );

test('from a build to a failure, whose panes move in step by keyboard, and whose every moment has a link', async () => {
  const { url } = await grid();
  const { browser, find, textOf, press, errors } = await openConsole(`${url}/ui/#/builds`, { url });
  await press('nightly-412');
  await textOf('.failure-group').toMatch(/3 of 4 failures: POST \/api\/login answered 503.*new/s);
  await press(FAILED);
  await textOf('[aria-label="Likely cause"]').toContain(
    'POST /api/login answered 503, and #welcome never appeared',
  );
  await textOf(SELECTED).toMatch(/Find Elements #welcome Found nothing/);
  await textOf('[aria-label=Network] [aria-selected=true]').toMatch(/503\s+POST/);
  await expect.poll(() => sourceOf(browser)).toMatch(/^blob:/);
  const atFailure = await sourceOf(browser);

  await (await find('table[aria-label=Commands]')).sendKeys(Key.HOME, Key.ARROW_DOWN);
  await textOf(SELECTED).toMatch(/Find Element #login/);
  await textOf('[aria-label=Network] .later').toBeDefined();
  await expect.poll(() => sourceOf(browser)).not.toBeOneOf([atFailure, false]);
  await pressKeys(browser, 'jjk');
  await textOf('[aria-label="The selected command"]').toContain('Element Click');
  await expect.poll(() => browser.getCurrentUrl()).toMatch(/\?step=3$/);
  await browser.navigate().refresh();
  await textOf(SELECTED).toMatch(/Element Click/);
  await pressKeys(browser, 'e');
  await textOf(SELECTED).toMatch(/Found nothing/);

  await (await find('[aria-label=Time]')).sendKeys(Key.HOME, Key.ARROW_RIGHT);
  await expect.poll(() => browser.getCurrentUrl()).toMatch(/\?t=50$/);
  await pressKeys(browser, 'p');
  await textOf(SELECTED).toMatch(/Delete Session/);

  await (await find('[aria-label="What the page did"] [role=tab]')).sendKeys(Key.ARROW_RIGHT);
  await textOf('[role=tabpanel][aria-label=Console] .failed').toContain('"<h1>down" is not valid JSON');
  await pressKeys(browser, Key.ARROW_RIGHT);
  await textOf('.comparison').toMatch(/POST \/api\/login\s+503\s+200/);

  await press('Video');
  await (await find('table[aria-label=Commands]')).sendKeys(
    Key.HOME,
    Key.ARROW_DOWN,
    Key.ARROW_DOWN,
    Key.ARROW_DOWN,
  );
  const lag = `const video = document.querySelector('video');
    return video?.readyState >= 2 && !video.seeking && Math.abs(video.currentTime - document.querySelector('[aria-label=Time]').value / 1000) < 0.1 && video.currentTime > 0`;
  await expect.poll(() => browser.executeScript(lag)).toBe(true);

  await press("This test's history");
  await textOf('[aria-label=Runs]').toMatch(/failed.*nightly-412.*passed.*nightly-411/s);
  await browser.get(`${url}/ui/#/flaky`);
  await textOf('[aria-label="Flaky tests"]').toMatch(/opens help in a tab\s+1 of 3/);
  expect(await errors()).toEqual([]);
});

test('it draws 50,000 commands a screenful at a time, and shows a running session live', async () => {
  const { url, longId } = await grid();
  const { browser, find, textOf } = await openConsole(`${url}/ui/#/session/${longId}?t=260000`, { url });
  await textOf(SELECTED).toMatch(/#row-2\d{4}/);
  await (await find('table[aria-label=Commands]')).sendKeys(Key.END);
  await textOf(SELECTED).toContain('#row-49999');
  expect((await browser.findElements(By.css('[aria-label=Commands] tr'))).length).toBeLessThan(60);
  await (await find('[aria-label="Filter commands"]')).sendKeys('row-31337');
  await textOf('[aria-label=Commands] tbody').toMatch(/^\s*\S+\s+Find Element #row-31337\s+2.0 ms\s*$/);

  const [driver, site] = [
    await openRecorded(url, { ...SHELL, 'se:recordVideo': false }),
    await serveColours(),
  ];
  onTestFinished(() => driver.quit());
  await browser.get(`${url}/ui/#/session/${driver.id}`);
  for (const colour of ['f00', '00f']) {
    await driver.get(`${site}/${colour}`);
    const shown = async () =>
      coloursIn(Buffer.from(await (await find('.screen img')).takeScreenshot(), 'base64'), 'live.png')[0];
    await expect.poll(shown).toBe(colour);
  }
});

test('an export becomes a viewer, and a build a report, that need no grid and no other file', async () => {
  const { url, client } = await grid();
  const [viewer, report] = ['viewer.html', 'report.html'].map((name) => join(scratchDir(), name));
  const source = ['--file', join(RECORDED, 'export.jsonl')];
  const { sessionId } = await storyOf(client, encodeURIComponent(FAILED));
  await runWdgrid(['replay', ...source, '--session', sessionId, '--html', viewer]);
  await runWdgrid(['report', ...source, '--build', 'nightly-412', '--format', 'html', '--output', report]);

  const { browser, find, textOf, press, errors } = await openConsole(`${pathToFileURL(viewer)}#/?step=3`, {
    url,
  });
  await textOf('[aria-label="Likely cause"]').toContain('"<h1>down" is not valid JSON');
  await textOf(SELECTED).toMatch(/Element Click/);
  await expect.poll(() => sourceOf(browser)).toMatch(/^blob:/);
  await press('Snapshot');
  for (let depth = 0; depth < 2; depth++) await browser.switchTo().frame(await find('iframe'));
  expect(await (await find('h1')).getText()).toBe('Sign in');
  await browser.switchTo().defaultContent();

  await browser.get(pathToFileURL(report).href);
  await textOf('h2').toBe('3 of 4 failures: POST /api/login answered 503');
  expect(
    await browser.executeScript('return Array.from(document.images, (image) => image.naturalWidth > 0)'),
  ).toEqual(Array(4).fill(true));
  expect(await errors()).toEqual([]);
});
