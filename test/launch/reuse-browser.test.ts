import { describe, expect, test } from 'vitest';
import { openSession, serveSite } from '../evidence/session.js';
import { CHROME, NodeResources } from '../support/browser.js';
import { Client } from '../support/client.js';
import { startStandalone } from '../support/grids.js';
import { shared } from '../support/lifetime.js';
import { clientOf, withTeams } from '../support/teams.js';
import { openSocket } from '../support/web-socket.js';
import { serveSurveySite, survey } from './survey.js';

const CONTROL = '\uE009';
const cdp = (session, cmd, params = {}) => session.post('/goog/cdp/execute', { cmd, params });
const middleClick = (session, x, y) => {
  const press = ['pointerDown', 'pointerUp'].map((type) => ({ type, button: 1 }));
  const actions = [{ type: 'pointerMove', x, y }, ...press];
  return session.post('/actions', { actions: [{ type: 'pointer', id: 'mouse', actions }] });
};
const turnOf = ({ capabilities }) =>
  Number(/as session (\d+) of that browser/.exec(capabilities['wdgrid:launch'].join())?.[1]);

async function startGrid(...args) {
  const resources = new NodeResources();
  const flags = ['--reuse-browser', '--enable-managed-downloads', 'true'];
  const grid = await startStandalone([...resources.args, ...flags, ...args], resources.env);
  const client = new Client(grid.url);
  const open = (wanted) => openSession(client, { ...CHROME, 'se:downloadsEnabled': true, ...wanted });
  const browsers = () =>
    resources
      .processes()
      .filter(({ command }) => /--remote-debugging-port/.test(command) && !/--type=/.test(command));
  return { grid, resources, open, browsers };
}

function serveStatefulSite() {
  let fetches = 0;
  return serveSite({
    '/': '<input id="text"><a id="file" href="/file.bin">File</a>',
    '/service.js': '',
    '/cached': (response) => response.writeHead(200, { 'cache-control': 'max-age=3600' }).end(`${++fetches}`),
    '/file.bin': (response) => response.writeHead(200, { 'content-disposition': 'attachment' }).end('x'),
    '/headers': (response) => response.end(response.req.headers['x-test'] ?? ''),
    '/private': (response) =>
      response.req.headers.authorization
        ? response.end('in')
        : response.writeHead(401, { 'www-authenticate': 'Basic realm="r"' }).end(),
    '/private/who': (response) => response.end(response.req.headers.authorization ?? ''),
  });
}

async function leaveTraces(session, site) {
  await session.go(`${site.replace('//', '//user:secret@')}/private`);
  await session.go(site);
  await session.run(`return (async () => {
    document.cookie = 'a=1; max-age=3600';
    localStorage.a = sessionStorage.a = window.name = 1;
    await new Promise((resolve) => { indexedDB.open('a').onsuccess = resolve });
    await caches.open('a');
    await (await navigator.storage.getDirectory()).getFileHandle('a', { create: true });
    await navigator.serviceWorker.register('/service.js');
    navigator.locks.request('a', () => new Promise(() => {}));
    addEventListener('beforeunload', (event) => event.preventDefault());
  })()`);
  await session.type('#text', `copied${CONTROL}ac`);
  await session.click('#file');
  await expect.poll(async () => (await session.send('GET', '/se/files')).names).toHaveLength(1);
  await session.post('/permissions', { descriptor: { name: 'camera' }, state: 'granted' });
  await cdp(session, 'Browser.setPermission', { permission: { name: 'midi' }, setting: 'granted' });
  await cdp(session, 'Storage.setCookies', { cookies: [{ name: 'b', value: '1', url: site }] });
  await cdp(session, 'Emulation.setTimezoneOverride', { timezoneId: 'Asia/Tokyo' });
  await cdp(session, 'Emulation.setUserAgentOverride', { userAgent: 'Other' });
  await cdp(session, 'Emulation.setEmulatedMedia', {
    features: [{ name: 'prefers-color-scheme', value: 'dark' }],
  });
  await cdp(session, 'Network.enable');
  await cdp(session, 'Network.setExtraHTTPHeaders', { headers: { 'x-test': '1' } });
  await cdp(session, 'Page.addScriptToEvaluateOnNewDocument', { source: 'window.injected = 1' });
  await session.run('window.injected = 1');
  await session.post('/window/new', { type: 'window' });
  await session.post('/window/rect', { x: 30, y: 40, width: 640, height: 480 });
  await session.post('/timeouts', { script: 12_345 });
}

async function tracesIn(session) {
  await session.type('#text', `${CONTROL}av`);
  const inPage = await session.run(`return (async () => {
    const text = async (path) => (await fetch(path)).text();
    const stateOf = async (name) => (await navigator.permissions.query({ name })).state;
    return {
      cookies: document.cookie, local: localStorage.length, session: sessionStorage.length, name: window.name,
      databases: (await indexedDB.databases()).length, caches: await caches.keys(),
      files: await Array.fromAsync((await navigator.storage.getDirectory()).keys()),
      workers: (await navigator.serviceWorker.getRegistrations()).length, locks: (await navigator.locks.query()).held.length,
      camera: await stateOf('camera'), midi: await stateOf('midi'), login: await text('/private/who'),
      zone: Intl.DateTimeFormat().resolvedOptions().timeZone, agent: navigator.userAgent, header: await text('/headers'),
      isDark: matchMedia('(prefers-color-scheme: dark)').matches, injected: window.injected,
      clipboard: document.querySelector('#text').value, history: history.length,
    };
  })()`);
  const [windows, rect, { names }, timeouts] = await Promise.all(
    ['/window/handles', '/window/rect', '/se/files', '/timeouts'].map((path) => session.send('GET', path)),
  );
  return { ...inPage, windows: windows.length, rect, names, timeouts };
}

describe.each([
  ['full Chromium', []],
  ['the headless shell', ['--prefer-headless-shell']],
])('in %s', (_name, args) => {
  const started = shared(() => startGrid(...args));

  test('nothing of a session carries over to the next in the same browser', async () => {
    const [{ open, browsers }, site] = [await started(), await serveStatefulSite()];
    const cached = (session) => session.run('return fetch("/cached").then((reply) => reply.text())');
    const first = await open();
    await first.go(site);
    const clean = await tracesIn(first);
    await leaveTraces(first, site);
    const left = await tracesIn(first);
    // Each kind is really there to be carried over.
    for (const kind of Object.keys(clean)) expect(left[kind], kind).not.toEqual(clean[kind]);
    expect([await cached(first), await cached(first)]).toEqual(['1', '1']);
    const before = browsers();
    await first.quit();

    const second = await open();
    await second.go(site);
    expect([turnOf(second), browsers()]).toEqual([turnOf(first) + 1, before]);
    expect(await tracesIn(second)).toEqual(clean);
    expect(await cached(second)).toBe('2');
    expect((await second.quit()).pageEvents).not.toEqual([]);
  });

  test('each session gets the browser that the last has just left, and can paste nothing of it', async () => {
    const [{ open }, site] = [await started(), await serveStatefulSite()];
    const turns = [];
    for (let count = 0; count < 6; count++) {
      const session = await open();
      turns.push(turnOf(session));
      expect(await session.send('GET', '/source')).toBe('<html><head></head><body></body></html>');
      await session.go(site);
      await session.type('#text', `${CONTROL}v`);
      await middleClick(session, 20, 15);
      expect(await session.run('return text.value')).toBe('');
      await session.type('#text', `copied${CONTROL}ac`);
      // On Linux, a middle click pastes what was last selected.
      await session.run('text.value = ""');
      await middleClick(session, 20, 15);
      expect(await session.run('return text.value')).toBe('copied');
      await session.send('DELETE', count % 2 ? '/window' : '');
    }
    expect(turns).toEqual(turns.map((_, index) => turns[0] + index));
  });

  test('a context behaves as a browser of its own does', async () => {
    const [{ open }, site] = [await started(), await serveSurveySite()];
    const surveyOf = async (wanted) => {
      const session = await open(wanted);
      return [turnOf(session), await survey(session, site).finally(session.quit)];
    };
    const [turn, inContext] = await surveyOf();
    const [noTurn, alone] = await surveyOf({ 'goog:chromeOptions': { args: ['--remote-debugging-port=0'] } });
    expect([turn, noTurn]).toEqual([expect.any(Number), Number.NaN]);
    expect(turn).toBeGreaterThan(0);
    expect(inContext).toEqual(alone);
  });
});

test('the browser is replaced at any doubt, and nothing remains when the node stops', async () => {
  const { grid, resources, open, browsers } = await startGrid(
    '--prefer-headless-shell',
    '--max-sessions',
    '1',
  );
  const doubts = [
    (session) => cdp(session, 'Security.setIgnoreCertificateErrors', { ignore: true }),
    (session) => session.go('chrome://gpu'),
    (session) => openSocket(session.capabilities['se:cdp']),
    () => process.kill(browsers()[0].pid, 'SIGKILL'),
  ];
  for (const raise of doubts) {
    const session = await open();
    expect(turnOf(session), String(raise)).toBe(1);
    await raise(session);
    await session.quit();
  }
  await (await open()).quit();
  // One that dies while it waits is removed too.
  process.kill(browsers()[0].pid, 'SIGKILL');
  await (await open()).quit();
  // Other launch options need another browser, for which the kept one makes room.
  const other = await open({ 'goog:chromeOptions': { args: ['--lang=de'] } });
  expect([turnOf(other), browsers().length]).toEqual([1, 1]);
  await other.quit();
  await grid.end('SIGTERM');
  expect(resources.leftovers()).toEqual([]);
});

test('a kept browser does not pass from one team to another', async () => {
  const { grid } = await startGrid(
    '--prefer-headless-shell',
    '--max-sessions',
    '1',
    ...withTeams({ web: {}, app: {} }).gatewayArgs,
  );
  const turns = [];
  for (const team of ['web', 'web', 'app']) {
    const session = await openSession(clientOf(team, grid), CHROME);
    turns.push(turnOf(session));
    await session.quit();
  }
  expect(turns).toEqual([1, 2, 1]);
});
