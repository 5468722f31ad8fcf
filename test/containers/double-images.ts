// What the double's images run. Each takes its container, and resolves with the real port behind each of the image's.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { createServer } from 'node:http';
import { connect, createServer as createTcpServer } from 'node:net';
import { join } from 'node:path';
import { WebSocketServer } from 'ws';
import { freePort } from '../../scripts/setup/ports.js';
import { BIN } from '../support/wdgrid-process.js';

const VNC_GREETING = 'RFB 003.008\n';

/** For a test that needs no browser. */
export const stubImage = (driver) => async () => ({ 4444: new URL(driver.url).port });

/** As `selenoid/chrome`: a real ChromeDriver, with the image's three other servers. */
export async function selenoidChrome(container) {
  const [port, downloads] = [await freePort(), join(container.dir, 'Downloads')];
  mkdirSync(downloads, { recursive: true });
  container.run(['chromedriver', `--port=${port}`], { cwd: downloads });
  const vnc = createTcpServer(
    (socket) => socket.on('error', () => {}).write(VNC_GREETING) && socket.pipe(socket),
  );
  return {
    4444: port,
    5900: container.env.ENABLE_VNC === 'true' && (await container.listen(vnc)),
    7070: await container.listen(devtoolsProxy(container.dir)),
    8080: await container.listen(fileServer(downloads)),
  };
}

/** As `selenium/standalone-chrome`. `server` is the command of Selenium's, or by default wdgrid's in its place. */
export const seleniumChrome =
  (server = [process.execPath, BIN]) =>
  async (container) => {
    const [port, deadPort, noVnc] = [await freePort(), await freePort(), createServer()];
    new WebSocketServer({ server: noVnc }).on('connection', (socket) =>
      socket.on('error', () => {}).send(Buffer.from(VNC_GREETING)),
    );
    const stereotype = {
      browserName: 'chrome',
      'se:vncLocalAddress': `ws://127.0.0.1:${await container.listen(noVnc)}`,
    };
    const slots = [
      '--driver-configuration',
      'display-name=Chrome',
      'max-sessions=1',
      `stereotype=${JSON.stringify(stereotype)}`,
    ];
    const flags = {
      host: '127.0.0.1',
      port,
      // The addresses that it gives out lead nowhere from outside.
      'grid-url': `http://127.0.0.1:${deadPort}`,
      'detect-drivers': false,
      'relax-checks': true,
      'session-timeout': container.env.SE_NODE_SESSION_TIMEOUT,
      'enable-managed-downloads': container.env.SE_NODE_ENABLE_MANAGED_DOWNLOADS ?? false,
    };
    const env = {
      SE_OFFLINE: 'true',
      SE_AVOID_STATS: 'true',
      WDGRID_EVIDENCE_LEVEL: 'off',
      WDGRID_NODE_SPARE_DRIVER: 'false',
      WDGRID_NODE_TAKE_OVER_TIMEOUT: '0',
    };
    container.run(
      [
        ...server,
        'standalone',
        ...slots,
        ...Object.entries(flags).flatMap(([name, value]) => [`--${name}`, String(value)]),
      ],
      { env },
    );
    return { 4444: port };
  };

/** Leads `/browser` to the debugger of the browser whose profile is in `dir`. */
function devtoolsProxy(dir) {
  return createServer((_request, response) => response.end('{}')).on(
    'upgrade',
    ({ url, headers }, client) => {
      const file = readdirSync(dir)
        .map((name) => join(dir, name, 'DevToolsActivePort'))
        .find(existsSync);
      if (url !== '/browser' || !file) return void client.destroy();
      const [port, path] = readFileSync(file, 'utf8').split('\n');
      const browser = connect(Number(port), '127.0.0.1');
      const lines = Object.entries({ ...headers, host: 'localhost' }).map(
        ([name, value]) => `${name}: ${value}\r\n`,
      );
      browser.write(`GET ${path} HTTP/1.1\r\n${lines.join('')}\r\n`);
      for (const [from, to] of [
        [client, browser],
        [browser, client],
      ])
        from.on('error', () => to.destroy()).pipe(to);
    },
  );
}

function fileServer(dir) {
  return createServer(({ method, url }, response) => {
    if (url === '/?json') return void response.end(JSON.stringify(readdirSync(dir)));
    const path = join(dir, decodeURIComponent(url));
    const stats = statSync(path, { throwIfNoEntry: false });
    if (!stats) return void response.writeHead(404).end();
    if (method === 'DELETE') return void response.end(rmSync(path));
    response
      .writeHead(200, { 'content-length': stats.size, 'last-modified': stats.mtime.toUTCString() })
      .end(readFileSync(path));
  });
}
