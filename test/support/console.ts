import { Builder, By, Key, logging, until } from 'selenium-webdriver';
import { expect, onTestFinished } from 'vitest';
import { SHELL } from './browser.js';
import { startStandalone } from './grids.js';

/** A real browser, by default from a grid of its own. */
export async function openConsole(url, grid) {
  const builder = new Builder().usingServer((grid ?? (await startStandalone())).url);
  const browser = await builder
    .withCapabilities({
      ...SHELL,
      'wdgrid:options': { evidence: 'off' },
      'goog:loggingPrefs': { browser: 'SEVERE' },
    })
    .build();
  onTestFinished(() => browser.quit());
  await browser.manage().window().setRect({ width: 1280, height: 1000 });
  await browser.get(url);
  const find = (locator) =>
    browser.wait(until.elementLocated(typeof locator === 'string' ? By.css(locator) : locator), 30_000);
  return {
    browser,
    find,
    textOf: (selector) =>
      expect.poll(() =>
        browser.executeScript('return document.querySelector(arguments[0])?.innerText', selector),
      ),
    press: async (name) =>
      (await find(By.xpath(`//main//*[self::button or self::a][starts-with(., "${name}")]`))).sendKeys(
        Key.ENTER,
      ),
    errors: async () =>
      (await browser.manage().logs().get(logging.Type.BROWSER)).map(({ message }) => message),
  };
}
