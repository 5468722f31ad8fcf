import { expect } from 'vitest';
import { environmentOf } from '../../packages/node-agent/src/processes/process-list.js';
import { openSession, serveSite, textOf } from '../evidence/session.js';
import { CHROME } from './browser.js';
import { Client } from './client.js';
import { startStandalone } from './grids.js';
import { keeperOf } from './keeper.js';
import { untilShown, videoOf } from './video.js';
import { call, openSocket } from './web-socket.js';

const PASSWORD = 'correct horse battery';

/** Takes a real browser through a kill and a hand-over, and checks all that it keeps. Resolves with the last process. */
export async function expectWholeTakeOver({ client, host }, wanted) {
  const download = (response) => response.writeHead(200, { 'content-disposition': 'attachment' }).end('x');
  const site = await serveSite({
    '/': `<body style="background: #f00"><input id="secret"><button onclick="console.error('sent ' + secret.value)">.</button>
      <a id="a" href="/a.bin">.</a> <a id="b" href="/b.bin">.</a><script>console.error('loaded')</script>`,
    '/a.bin': download,
    '/b.bin': download,
  });
  const session = await openSession(client, { ...wanted, 'se:downloadsEnabled': true });
  const downloads = async () => (await session.send('GET', '/se/files')).names;
  const isRecorded = wanted['se:recordVideo'];
  const paint = async (colour) => {
    await session.run(`document.body.style.background = '#${colour}'`);
    if (isRecorded) await untilShown(client, session.id, colour);
  };
  await session.go(site);
  await session.click('#a');
  await expect.poll(downloads).toEqual(['a.bin']);
  await session.run('window.kept = 7');
  // What a killed process has not yet sent is lost.
  await expect.poll(async () => textOf(await session.story())).toContain('loaded');
  if (isRecorded) await expect.poll(async () => (await videoOf(client, session.id)).changes).toHaveLength(1);
  await session.type('#secret', PASSWORD);

  await host.end('SIGKILL');
  const second = await host.restart();
  await paint('0f0');
  expect(await second.end('SIGUSR2')).toBe(0);
  const third = await second.restart();
  await paint('00f');

  expect(await session.run('return [kept, secret.value]')).toEqual([7, PASSWORD]);
  await session.click('#b');
  await expect.poll(downloads).toEqual(['a.bin', 'b.bin']);
  await session.click('button');
  const { webSocketUrl, 'se:cdp': cdp } = session.capabilities;
  if (cdp || webSocketUrl) {
    const socket = await openSocket(webSocketUrl ?? cdp);
    expect(await call(socket, webSocketUrl ? 'browsingContext.getTree' : 'Browser.getVersion')).toBeDefined();
  }
  await session.find('#missing');
  const story = await session.quit();

  const text = textOf(story);
  expect(text.match(/the page was not observed for [\d.]+ s/g)).toHaveLength(2);
  expect([text.match(/loaded$/gm)?.length, text.includes('sent ***')]).toEqual([1, true]);
  expect(JSON.stringify(story)).not.toContain(PASSWORD);
  expect(story.pageEvents.some(({ look }) => look?.reason === 'failure' && look.screenshot)).toBe(true);
  if (isRecorded) {
    expect(text.match(/the video stands still for/g)).toHaveLength(2);
    expect((await videoOf(client, session.id)).changes.map(([colour]) => colour)).toEqual([
      'f00',
      '0f0',
      '00f',
    ]);
  }
  return third;
}

/** A grid with a session that has nearly every part that can be saved, and the key to those. */
export async function startSessionToSave(dataDir) {
  const flags = ['--reuse-browser', '--prefer-headless-shell', '--enable-managed-downloads', 'true'];
  const grid = await startStandalone(['--data-dir', dataDir, ...flags]);
  const wanted = { ...CHROME, 'se:name': 'taken over', 'se:recordVideo': true, 'se:downloadsEnabled': true };
  const session = await openSession(new Client(grid.url), wanted);
  await session.go('data:text/html,<input>');
  await session.post('/window', { handle: await session.send('GET', '/window') });
  await session.click('input');
  await session.type('input', 'a secret');
  await session.find('#missing');
  return { grid, session, key: environmentOf(keeperOf(dataDir).pid).get('WDGRID_KEEPER_KEY') };
}
