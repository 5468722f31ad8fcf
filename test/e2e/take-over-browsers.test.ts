import { spawn } from 'node:child_process';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { openSession } from '../evidence/session.js';
import { CHROME, NodeResources } from '../support/browser.js';
import { GATEWAY_AND_AGENT, STANDALONE } from '../support/grids.js';
import { keeperOf } from '../support/keeper.js';
import { expectWholeTakeOver } from '../support/take-over.js';

async function startGrid(topology, ...args) {
  const resources = new NodeResources();
  const nodeArgs = [...resources.args, '--enable-managed-downloads', 'true', ...args];
  const drivers = () => resources.processes().filter(({ command }) => /^\S*chromedriver/.test(command));
  return { ...(await topology.start({ nodeArgs, env: resources.env })), resources, drivers };
}

test.each([
  ['standalone', STANDALONE, [], { 'se:recordVideo': true }],
  ['an agent that reuses its browser', GATEWAY_AND_AGENT, ['--reuse-browser', '--prefer-headless-shell'], {}],
])('a session of %s is whole after a kill and a hand-over', async (_name, topology, args, wanted) => {
  const grid = await startGrid(topology, ...args);
  const host = await expectWholeTakeOver(grid, { ...CHROME, ...wanted });
  await host.end('SIGTERM');
  expect(grid.resources.leftovers()).toEqual([]);
});

test('if no process returns, the browsers and their folders go anyway', async () => {
  const { client, host, resources } = await startGrid(
    STANDALONE,
    '--take-over-timeout',
    '0.5',
    '--prefer-headless-shell',
    '--prewarm',
    '1',
    '--spare-driver',
    'true',
  );
  await client.newSession(CHROME);
  const keeper = keeperOf(resources.dataDir);
  await host.end('SIGKILL');
  await expect.poll(() => [resources.leftovers(), keeper.isRunning()]).toEqual([[], false]);
});

test('they go too if the data folder is removed', async () => {
  const { client, host, resources } = await startGrid(STANDALONE, '--prefer-headless-shell');
  await client.newSession(CHROME);
  const keeper = keeperOf(resources.dataDir);
  host.signal('SIGSTOP');
  rmSync(join(resources.dataDir, 'nodes'), { recursive: true });
  await host.end('SIGKILL');
  await expect.poll(() => [resources.leftovers(), keeper.isRunning()]).toEqual([[], false]);
});

test('a driver that has died or does not answer is removed, and its ending says so', async () => {
  const { client, host, resources, drivers } = await startGrid(
    STANDALONE,
    '--prefer-headless-shell',
    '--max-sessions',
    '2',
    '--override-max-sessions',
    'true',
  );
  const dead = await openSession(client, CHROME);
  const [first] = drivers();
  const hung = await openSession(client, CHROME);
  await host.end('SIGKILL');
  for (const { pid } of drivers()) process.kill(pid, pid === first.pid ? 'SIGKILL' : 'SIGSTOP');
  await expect.poll(drivers).toHaveLength(1);
  await host.restart();

  expect((await dead.run('')).message).toContain('its driver did not outlive the restart');
  expect((await hung.run('')).message).toContain('the driver did not answer after a take-over');
  await expect.poll(() => resources.leftovers()).toEqual([]);
});

test('after a reboot nothing is taken over, and no process that has a recorded pid is touched', async () => {
  const { client, host, resources } = await startGrid(STANDALONE, '--prefer-headless-shell');
  const session = await openSession(client, CHROME);
  const keeper = keeperOf(resources.dataDir);
  host.signal('SIGSTOP');
  process.kill(keeper.pid, 'SIGKILL');
  await host.end('SIGKILL');
  const bystander = spawn('/bin/sleep', ['600'], { detached: true });
  onTestFinished(() => bystander.kill());
  const file = join(resources.dataDir, 'nodes/0/owner.json');
  const owner = JSON.parse(readFileSync(file, 'utf8'));
  const startTicks = Number(readFileSync(`/proc/${bystander.pid}/stat`, 'latin1').split(' ')[21]);
  writeFileSync(
    file,
    JSON.stringify({ ...owner, boot: 'an earlier one', keeper: { pid: bystander.pid, startTicks } }),
  );

  await host.restart();
  expect((await session.run('')).message).toContain('as node-restarted');
  expect([resources.leftovers(), bystander.signalCode]).toEqual([[], null]);
});
