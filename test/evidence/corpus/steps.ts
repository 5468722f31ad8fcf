// What the helpers and hooks of a test suite usually hold.
import { By, until } from 'selenium-webdriver';

/** For an implicit wait that is meant to run out. */
export const WAIT = 1200;

export const TIMED_OUT = /^TimeoutError: .*Wait timed out/s;
export const NOT_FOUND = /^NoSuchElementError/;

export const find = (driver, css) => driver.findElement(By.css(css));
export const click = (driver, css) => find(driver, css).click();
export const type = (driver, css, ...keys) => find(driver, css).sendKeys(...keys);
export const located = (driver, css) => inVain(driver, until.elementLocated(By.css(css)));

/**
 * For a wait that is meant to run out. A team's wait of ten seconds tries often on any machine, which is how the grid
 * knows it for a wait. A short one does not, so this one counts its first tries, 200 ms apart, before its time runs.
 */
export async function inVain(driver, condition) {
  const ask = condition.fn ?? condition;
  let tries = 0;
  await driver.wait(async () => (await ask(driver)) || ++tries === 4);
  return driver.wait(condition, 600);
}

/** For a wait that is meant to succeed, on any machine. Its error is not one that a case expects. */
export const patiently = (driver, condition) =>
  driver.wait(condition, 60_000).catch((error) => {
    throw new Error(`A wait that should succeed did not: ${error.name}`, { cause: error });
  });

export const ready = (driver, css) => patiently(driver, until.elementLocated(By.css(css)));

export async function signIn(driver) {
  await type(driver, '#email', 'qa@example.test');
  await type(driver, '#password', 'correct-horse-9');
  await click(driver, '#sign-in');
}

/** Clicks, and resolves with the handles of the old window and of the one that opens. */
export async function openWindow(driver, css) {
  const first = await driver.getWindowHandle();
  await click(driver, css);
  const other = async () => (await driver.getAllWindowHandles()).find((handle) => handle !== first);
  return [first, await patiently(driver, other)];
}

export const screenshot = (driver) => driver.takeScreenshot();
export const pageSource = (driver) => driver.getPageSource();
export const currentUrl = (driver) => driver.getCurrentUrl();
export const deleteCookies = (driver) => driver.manage().deleteAllCookies();
export const clearStorage = (driver) => driver.executeScript('localStorage.clear(); sessionStorage.clear()');
export const goBlank = (driver) => driver.get('about:blank');
