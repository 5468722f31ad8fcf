import { expect, test } from 'vitest';
import { openSession } from '../evidence/session.js';
import { CHROME, NodeResources } from '../support/browser.js';
import { Client } from '../support/client.js';
import { startStandalone } from '../support/grids.js';
import { runWdgrid } from '../support/wdgrid-process.js';
import { describeLeanLaunch } from './survey.js';

describeLeanLaunch('chrome');
describeLeanLaunch('chrome-headless-shell');

test("the browser gets the client's features beside the node's, and the story says what was added", async () => {
  const resources = new NodeResources();
  const grid = await startStandalone(resources.args, resources.env);
  const args = [
    '--no-sandbox',
    '--disable-features=BackForwardCache',
    '--enable-features=SpareRendererForSitePerProcess',
  ];
  const session = await openSession(new Client(grid.url), { ...CHROME, 'goog:chromeOptions': { args } });
  const { command } = resources
    .processes()
    .find((each) => /--remote-debugging-port/.test(each.command) && !/--type=/.test(each.command));
  const disabled = /.*--disable-features=(\S+)/.exec(command)[1].split(',');
  expect(disabled).toEqual(expect.arrayContaining(['BackForwardCache', 'WebUIOmniboxPopup']));
  expect(disabled).not.toContain('SpareRendererForSitePerProcess');
  expect(command).toContain('--enable-features=SpareRendererForSitePerProcess,NetworkServiceInProcess2');
  expect(resources.processes().filter((each) => each.command.includes('mojom.NetworkService'))).toEqual([]);

  await session.quit();
  const { stdout } = await runWdgrid(['replay', '--data-dir', resources.dataDir, '--session', session.id]);
  expect(stdout).toMatch(/Ran on\n.*\n {2}lean-launch added --disable-features=PreloadTopChromeWebUI,/);
});
