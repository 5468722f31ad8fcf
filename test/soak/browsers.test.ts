import { expect, test } from 'vitest';
import { CHROME, NodeResources } from '../support/browser.js';
import { Client } from '../support/client.js';
import { startStandalone } from '../support/grids.js';
import { SIZES } from './sizes.js';

const HANGING_SCRIPT = { script: '', args: [] };

test('real Chromium sessions, ended in every way, leave no process and no file', async () => {
  const resources = new NodeResources();
  const limits = ['--session-timeout', '1', '--command-timeout', '1'];
  let grid = await startStandalone([...resources.args, ...limits], resources.env);
  const client = new Client(grid.url);
  const kill = (pattern) =>
    process.kill(resources.processes().find(({ command }) => pattern.test(command)).pid, 'SIGKILL');
  const withSession = (end) => async () => end(await client.newSession(CHROME));

  const endings = [
    withSession((id) => client.quit(id)),
    withSession((id) => client.send('DELETE', `/se/grid/session/${id}`)),
    withSession(() => 'it goes idle'),
    withSession((id) => client.send('POST', `/session/${id}/execute/async`, HANGING_SCRIPT)),
    withSession(() => kill(/^\S*chromedriver/)),
    withSession(() => kill(/^(?!.*--type=).*--remote-debugging/)),
    // It is taken over, and goes idle.
    withSession(async () => {
      await grid.end('SIGKILL');
      grid = await grid.restart();
    }),
    async () => {
      const leave = new AbortController();
      const request = client.requestSession(CHROME, { signal: leave.signal }).catch(() => {});
      await expect.poll(() => resources.processes().length).toBeGreaterThan(1);
      leave.abort();
      await request;
    },
  ];

  for (let count = 0; count < SIZES.browsers; count++) {
    await endings[count % endings.length]();
    await expect.poll(async () => [...(await client.sessionIds()), ...resources.leftovers()]).toEqual([]);
  }
});
