import { describe, expect, test } from 'vitest';
import { CHROME, NodeResources } from '../support/browser.js';
import { Client } from '../support/client.js';
import { startStandalone } from '../support/grids.js';

async function startChromeGrid(args = []) {
  const resources = new NodeResources();
  const grid = await startStandalone([...resources.args, ...args], resources.env);
  return { resources, grid, client: new Client(grid.url) };
}

async function expectEnded({ client, resources }, sessionId, reason) {
  await expect.poll(() => client.sessionIds()).toEqual([]);
  expect(resources.leftovers()).toEqual([]);
  const { status, value } = await client.get(`/session/${sessionId}/title`);
  expect({ status, error: value.error }).toEqual({ status: 404, error: 'invalid session id' });
  expect(value.message).toContain(`as ${reason}`);
}

describe('no process and no file of a real browser remains after', () => {
  test('the idle limit', async () => {
    const grid = await startChromeGrid(['--session-timeout', '1']);
    await expectEnded(grid, await grid.client.newSession(CHROME), 'idle-timeout');
  });

  test('the total limit', async () => {
    const grid = await startChromeGrid();
    const sessionId = await grid.client.newSession({ ...CHROME, 'wdgrid:options': { maxDuration: 1 } });
    await expectEnded(grid, sessionId, 'max-duration');
  });

  test('a crash of the driver', async () => {
    const grid = await startChromeGrid();
    const sessionId = await grid.client.newSession(CHROME);
    const driver = grid.resources.processes().find(({ command }) => /^\S*chromedriver/.test(command));
    process.kill(driver.pid, 'SIGKILL');
    await expectEnded(grid, sessionId, 'driver-crashed');
  });

  test('kill -9 and a restart that takes nothing over', async () => {
    const grid = await startChromeGrid();
    const sessionId = await grid.client.newSession(CHROME);
    await grid.grid.end('SIGKILL');
    await grid.grid.restart('--take-over-timeout', '0');
    await expectEnded(grid, sessionId, 'node-restarted');
  });

  test('a client that leaves while its browser starts', async () => {
    const { client, resources, grid } = await startChromeGrid();
    const leave = new AbortController();
    const request = client.requestSession(CHROME, { signal: leave.signal });
    await expect.poll(() => resources.processes().length).toBeGreaterThan(1);
    leave.abort();
    await expect(request).rejects.toThrow();

    await grid.untilLogged(/Session ended/);
    expect(grid.logged(/Session ended/)).toMatchObject([{ reason: 'client-gone' }]);
    expect(resources.leftovers()).toEqual([]);
  });
});
