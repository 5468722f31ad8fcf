import { By } from 'selenium-webdriver';
import { expect, test } from 'vitest';
import { Client } from '../support/client.js';
import { openConsole } from '../support/console.js';
import { startGateway } from '../support/grids.js';
import { StubDriver } from '../support/stub-driver.js';

test('with 1,000 nodes the console draws a page of them, and finds any', async () => {
  const [gateway, driver] = [await startGateway(), await StubDriver.start()];
  const client = new Client(gateway.url);
  const register = (n) => ({
    id: `node-${n}`,
    uri: driver.url,
    capacity: { available: [{ capabilities: { browserName: `kind${n}.` }, count: 4 }] },
  });
  for (let from = 0; from < 1_000; from += 100) {
    await Promise.all(
      Array.from({ length: 100 }, (_, n) =>
        client.send('POST', '/se/grid/distributor/node', register(from + n)),
      ),
    );
  }
  const { browser, find, textOf } = await openConsole(gateway.url);

  await textOf('[aria-label=Nodes] h2').toBe('Nodes 1000');
  expect(await browser.findElements(By.css('.nodes li'))).toHaveLength(48);
  await (await find('[aria-label="Filter nodes"]')).sendKeys('kind999.');
  await textOf('.nodes').toMatch(/^\S+\s+up\s+kind999\.\s+0 of 4 sessions\s+Drain$/);
});
