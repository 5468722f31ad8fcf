import { parseEnv } from 'node:util';
import { expect, test } from 'vitest';
import { freePort } from '../../scripts/setup/ports.js';
import { CHROME } from '../support/browser.js';
import { makeCertificate } from '../support/certificates.js';
import { runIn } from '../support/checkout.js';
import { basicAuth, Client } from '../support/client.js';
import { readPage } from '../support/docs.js';
import { startStandalone } from '../support/grids.js';
import { scratchDir } from '../support/scratch.js';
import { call, openSocket } from '../support/web-socket.js';
import { startNginx } from './nginx.js';
import { DEPLOY, expectToServe, PASSWORD } from './roles.js';

test('the systemd units pass its checker, and their commands give a grid that serves', async () => {
  const units = ['gateway', 'agent', 'standalone'].map((role) => `systemd/wdgrid-${role}.service`);
  expect(await runIn(DEPLOY, ['sh', '-c', 'systemd-analyze verify "$@" 2>&1', 'sh', ...units])).toBe('');
  // The default stops the whole unit when the kernel kills one browser.
  expect(readPage(`deploy/${units[1]}`)).toMatch(/^OOMPolicy=continue$/m);
  for (const unit of units.slice(1))
    expect(readPage(`deploy/${unit}`)).toMatch(/^RestartKillSignal=SIGUSR2$.*^KillMode=process$/ms);

  const env = parseEnv(readPage('deploy/systemd/wdgrid.env').replaceAll(/=$/gm, `=${PASSWORD}`));
  const [gateway, agent] = units.map((unit) => ({
    args: /^ExecStart=.* wdgrid (.*)/m.exec(readPage(`deploy/${unit}`))[1].split(' '),
    env,
  }));
  await expectToServe({ gateway, agent });
});

test.each([
  ['nginx/wdgrid.conf', 'https', '/grid'],
  ['compose/proxy.conf', 'http', ''],
])('a BiDi session and the console work through %s', async (file, scheme, prefix) => {
  const [dir, port] = [scratchDir(), await freePort()];
  const grid = await startStandalone([
    '--username',
    'ci',
    '--password',
    PASSWORD,
    ...(prefix ? ['--sub-path', prefix] : []),
  ]);
  const { pem: ca } = makeCertificate(dir);
  const site = readPage(`deploy/${file}`)
    .replace(/server \S+:4444/, `server ${new URL(grid.url).host}`)
    .replace(/listen \d+/, `listen 127.0.0.1:${port}`)
    .replaceAll('/etc/wdgrid/tls', dir);
  startNginx(dir, site);

  const url = `${scheme}://127.0.0.1:${port}${prefix}`;
  const client = new Client(url, { ca, headers: basicAuth('ci', PASSWORD) });
  await expect.poll(async () => (await client.get('/ui/')).status).toBe(200);
  const { sessionId, capabilities } = (await client.requestSession({ ...CHROME, webSocketUrl: true })).value;
  expect(capabilities.webSocketUrl).toContain(`${url.replace('http', 'ws')}/session/${sessionId}/`);
  const socket = await openSocket(capabilities.webSocketUrl, { ca });
  expect((await call(socket, 'browsingContext.getTree')).contexts).toHaveLength(1);
  expect((await client.quit(sessionId)).status).toBe(200);
});
