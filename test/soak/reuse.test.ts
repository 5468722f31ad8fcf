import { expect, test } from 'vitest';
import { openSession } from '../evidence/session.js';
import { CHROME, NodeResources } from '../support/browser.js';
import { Client } from '../support/client.js';
import { startStandalone } from '../support/grids.js';

test('a kept browser is replaced after 50 sessions', async () => {
  const resources = new NodeResources();
  const flags = ['--reuse-browser', '--prefer-headless-shell', '--max-sessions', '1'];
  const grid = await startStandalone([...resources.args, ...flags], resources.env);
  const turns = [];
  for (let count = 0; count < 52; count++) {
    const session = await openSession(new Client(grid.url), CHROME);
    turns.push(Number(/as session (\d+) of/.exec(session.capabilities['wdgrid:launch'].join())[1]));
    await session.quit();
  }
  expect(turns).toEqual(turns.map((_, index) => (index % 50) + 1));
  await grid.end('SIGTERM');
  expect(resources.leftovers()).toEqual([]);
});
