import { By, Key } from 'selenium-webdriver';
import { expect, test } from 'vitest';
import { basicAuth, Client } from '../support/client.js';
import { openConsole } from '../support/console.js';
import { startAgent, startGateway } from '../support/grids.js';
import { named, stageIncidents } from '../support/incidents.js';
import { StubDriver } from '../support/stub-driver.js';

const MARKUP = '<img src=x onerror="document.title=1"><b>bold</b>';

test('behind credentials and a sub-path, it follows the grid live, shows markup as text, and acts by keyboard', async () => {
  const secret = ['--registration-secret', 'join'];
  const gateway = await startGateway([
    '--username',
    'ci',
    '--password',
    'pw',
    '--sub-path',
    '/grid',
    ...secret,
  ]);
  gateway.clientOptions = { headers: basicAuth('ci', 'pw') };
  const client = new Client(gateway.url, gateway.clientOptions);
  const { browser, find, textOf, press, errors } = await openConsole(
    `${gateway.url.replace('//', '//ci:pw@')}/`,
  );

  await textOf('[aria-label=Nodes]').toContain('wdgrid agent --gateway');
  await textOf('[aria-label=Sessions]').toContain(`usingServer('${gateway.url}/grid')`);
  const agent = await startAgent(gateway, [...secret, ...(await StubDriver.start()).nodeArgs(1)]);
  const sessionId = await client.newSession(named(MARKUP));
  const waiting = client.newSession(named('next'));
  await textOf('[aria-label=Sessions]').toContain(MARKUP);
  await textOf('[aria-label=Queue]').toMatch(/next.*is running 1 of 1 sessions/s);
  expect([
    await browser.getTitle(),
    await browser.findElements(By.css('main img, main b')),
    await errors(),
  ]).toEqual(['wdgrid', [], []]);

  await (await find('[aria-label=Sessions] button')).sendKeys(Key.ENTER);
  await find('dialog[open]');
  await browser.actions().sendKeys(Key.TAB, Key.ENTER).perform();
  const next = await waiting;
  expect((await client.get(`/session/${sessionId}/title`)).value.message).toContain('ended in the console');

  await press('Drain');
  await (await find('dialog[open] .danger')).click();
  await (await find('input[type=password]')).sendKeys('join', Key.ENTER);
  await textOf('[aria-label=Nodes]').toContain('draining');
  await client.quit(next);
  expect(await agent.exited).toBe(0);
});

test('it searches the history, tells a session by its link, and goes back in time', async () => {
  const { gateway, ids } = await stageIncidents();
  const { browser, find, textOf, press, errors } = await openConsole(`${gateway.url}/ui/#/history`);
  const names = () =>
    expect.poll(() =>
      browser.executeScript(
        'return [...document.querySelectorAll("td.name a")].map((a) => a.innerText).sort()',
      ),
    );

  await names().toEqual(['checkout', 'exotic', 'hog', 'patient', 'starved']);
  await (await find('select[aria-label=Ending]')).sendKeys('queue-timeout');
  await names().toEqual(['exotic', 'starved']);
  await (await find('[aria-label="Name or id"]')).sendKeys('STAR');
  await names().toEqual(['starved']);
  await press('starved');
  await textOf('[aria-label="Why it waited"]').toMatch(/running 1 of 1 sessions.*hog/s);

  await press('The grid at the time');
  await textOf('main').toMatch(/The grid as it was at.*starved.*hog/s);
  await (await find('input[type=range]')).sendKeys(Key.END);
  await textOf('[aria-label=Nodes]').toContain('No node has joined');

  await browser.get(`${gateway.url}/ui/#/session/${ids.checkout}`);
  await textOf('.verdict').toContain('Find Element (css selector: #pay) failed');
  await textOf('tr.failed').toContain('no such element');
  expect(await browser.findElements(By.css('.track i'))).toHaveLength(6);

  const background = () => browser.executeScript('return getComputedStyle(document.body).backgroundColor');
  const light = await background();
  await (await find('header button')).click();
  await expect.poll(background).not.toBe(light);
  expect(await errors()).toEqual([]);
});

test('--disable-ui removes it', async () => {
  const client = new Client((await startGateway(['--disable-ui'])).url);
  expect([
    (await client.get('/')).status,
    (await client.get('/ui/')).status,
    (await client.get('/ui/api/live')).status,
  ]).toEqual([404, 404, 404]);
});
