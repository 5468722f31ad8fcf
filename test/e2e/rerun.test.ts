import { Builder, By, until } from 'selenium-webdriver';
import { expect, test } from 'vitest';
import { SHELL } from '../support/browser.js';
import { Client } from '../support/client.js';
import { startStandalone } from '../support/grids.js';
import { serveLocally } from '../support/local-server.js';
import { scratchDir } from '../support/scratch.js';
import { runWdgrid } from '../support/wdgrid-process.js';

const pageWith = (price) => `<input id=name><div id=host></div><script>
  host.attachShadow({ mode: 'open' }).innerHTML = '<b>${price}</b>';
  setTimeout(() => document.body.append(Object.assign(document.createElement('p'), { id: 'late' })), 400);
</script>`;

test('a recorded session is played on a fresh browser, up to the first reply that differs', async () => {
  let price = '10';
  const site = await serveLocally((_request, response) =>
    response.setHeader('content-type', 'text/html').end(pageWith(price)),
  );
  const dataDir = scratchDir();
  const { url } = await startStandalone(['--data-dir', dataDir]);
  const open = (name, record) =>
    new Builder()
      .usingServer(url)
      .withCapabilities({ ...SHELL, 'se:name': name, 'wdgrid:options': { record } })
      .build();

  const driver = await open('recorded', true);
  await driver.get(site);
  await driver.wait(until.elementLocated(By.id('late')), 30_000, undefined, 50);
  const input = await driver.findElement(By.id('name'));
  await input.sendKeys('typed');
  await driver.executeScript('return [arguments[0], arguments[0].value]', input);
  await driver.takeScreenshot();
  const first = await driver.getWindowHandle();
  await driver.switchTo().newWindow('tab');
  await driver.getAllWindowHandles();
  await driver.switchTo().window(first);
  await (await (await driver.findElement(By.id('host')).getShadowRoot()).findElement(By.css('b'))).getText();
  await driver.quit();
  await (await open('plain', false)).quit();

  const rerun = (name, ...source) =>
    runWdgrid(['replay', '--session', name, '--until', '9', '--rerun', '--url', url, ...source]);
  expect(await rerun('recorded')).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/^All \d+ commands gave the same replies/),
  });
  price = '12';
  expect(await rerun('recorded', '--data-dir', dataDir)).toMatchObject({
    code: 2,
    stdout: expect.stringMatching(/differs: Get Element Text.*\n +recorded: 200 "10"\n +now: +200 "12"/),
  });
  expect(await rerun('plain')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('was not recorded'),
  });
  expect(await new Client(url).sessionIds()).toEqual([]);
});
