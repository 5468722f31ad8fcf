import { once } from 'node:events';
import { expect } from 'vitest';
import { WebSocket } from 'ws';
import { looksIn, openSession, textOf } from '../evidence/session.js';
import { unzip, zip } from '../support/archives.js';
import { untilShown, videoOf } from '../support/video.js';
import { call, openSocket } from '../support/web-socket.js';

/** A container cannot reach a server on this machine's loopback. */
const PAGE = `data:text/html,${encodeURIComponent(`<body style="background: #f00"><input id="file" type="file">
  <a id="link" download="a report.txt" href="data:text/plain,received">.</a><script>console.error('loaded')</script>`)}`;

/** The double has no display, and its browsers may run as root. */
export const HEADLESS = { 'goog:chromeOptions': { args: ['--headless=new', '--no-sandbox'] } };

/**
 * Uses all that a session in a container has, across a kill of the node's process. The grid needs managed downloads. Resolves
 * with the container's name and the new process, once the session has ended.
 */
export async function expectWholeSession({ client, host }, wanted) {
  const session = await openSession(client, {
    browserName: 'chrome',
    webSocketUrl: true,
    'se:downloadsEnabled': true,
    'selenoid:options': {
      enableVideo: true,
      enableVNC: true,
      timeZone: 'Asia/Tokyo',
      screenResolution: '1280x720',
    },
    ...wanted,
  });
  expect(session.id).toBeDefined();
  const { webSocketUrl, 'se:cdp': cdp, 'se:vnc': vnc, 'se:containerName': container } = session.capabilities;
  expect(JSON.stringify(session.capabilities)).not.toMatch(/debuggerAddress|vncAddress|vncLocalAddress/);
  await session.go(PAGE);
  expect(await session.run('return Intl.DateTimeFormat().resolvedOptions().timeZone')).toBe('Asia/Tokyo');
  await untilShown(client, session.id, 'f00');
  await expect.poll(async () => textOf(await session.story())).toContain('loaded');
  await expect.poll(async () => (await videoOf(client, session.id)).changes).toHaveLength(1);
  await session.click('#link');
  const downloads = async () => (await session.send('GET', '/se/files')).names;
  await expect.poll(downloads).toEqual(['a report.txt']);

  await host.end('SIGKILL');
  const next = await host.restart();

  await session.type('#file', await session.post('/se/file', { file: await zip({ 'upload.txt': 'sent' }) }));
  expect(await session.run('return file.files[0].text()')).toBe('sent');
  expect(await unzip((await session.post('/se/files', { name: 'a report.txt' })).contents)).toEqual({
    'a report.txt': 'received',
  });
  await session.send('DELETE', '/se/files');
  expect(await downloads()).toEqual([]);

  expect((await call(await openSocket(cdp), 'Browser.getVersion')).product).toContain('Chrome');
  expect((await call(await openSocket(webSocketUrl), 'browsingContext.getTree')).contexts).toHaveLength(1);
  const viewer = new WebSocket(vnc);
  expect(String((await once(viewer, 'message'))[0])).toMatch(/^RFB /);
  viewer.terminate();

  await session.run("document.body.style.background = '#00f'");
  await untilShown(client, session.id, '00f');
  await session.find('#missing');
  const story = await session.quit();
  expect(looksIn(story).some(({ reason, screenshot }) => reason === 'failure' && screenshot)).toBe(true);
  expect((await videoOf(client, session.id)).changes.map(([colour]) => colour)).toEqual(['f00', '00f']);
  return { container, sessionId: session.id, next };
}
