import { expect, test } from 'vitest';
import { openSession, serveSite } from '../evidence/session.js';
import { CHROME, SHELL, servePage } from '../support/browser.js';
import { Client } from '../support/client.js';
import { startStandalone } from '../support/grids.js';

const HEADLESS = { ...CHROME, 'goog:chromeOptions': { args: ['--headless=new'] } };

/** The shell has no PDF viewer. */
async function isShell(client, wanted) {
  const session = await openSession(client, wanted);
  await session.go(await servePage());
  const answer = !(await session.run('return navigator.pdfViewerEnabled'));
  return [answer, (await session.quit()).launch.filter((line) => line.includes('shell'))];
}

test('an installed headless shell is offered under its name, and stands in for no other request', async () => {
  const client = new Client((await startStandalone()).url);
  expect(await isShell(client, SHELL)).toEqual([true, []]);
  expect(await isShell(client, HEADLESS)).toEqual([false, []]);
  expect(await isShell(client, {})).toEqual([false, []]);
});

test('with prefer-headless-shell it takes headless requests for Chrome, and the story says so', async () => {
  const client = new Client((await startStandalone(['-I', 'chrome', '--prefer-headless-shell'])).url);
  expect(await isShell(client, HEADLESS)).toEqual([true, [expect.stringContaining('prefer-headless-shell')]]);
});

test('it downloads into the folder of the session', async () => {
  const client = new Client((await startStandalone(['--enable-managed-downloads', 'true'])).url);
  const session = await openSession(client, { ...SHELL, 'se:downloadsEnabled': true });
  const file = (response) => response.writeHead(200, { 'content-disposition': 'attachment' }).end('x');
  await session.go(await serveSite({ '/': '<a href="/a.bin">.</a>', '/a.bin': file }));
  await session.click('a');
  await expect.poll(async () => (await session.send('GET', '/se/files')).names).toEqual(['a.bin']);
});
