import { join } from 'node:path';
import { expect, test } from 'vitest';
import { freePort } from '../../scripts/setup/ports.js';
import { openSession, serveSite } from '../evidence/session.js';
import { CHROME, NodeResources } from '../support/browser.js';
import { runIn } from '../support/checkout.js';
import { Client } from '../support/client.js';
import { ROOT } from '../support/docs.js';
import { startAgent } from '../support/grids.js';
import { useKafka } from '../support/kafka.js';
import { scratchDir } from '../support/scratch.js';
import { runWdgrid, WdgridProcess } from '../support/wdgrid-process.js';

/** The commit of format version 1. */
const FIRST_RELEASE = 'ea543da';
const kafka = useKafka();

async function buildFirstRelease() {
  const dir = scratchDir();
  await runIn(ROOT, ['sh', '-c', 'git archive "$1" | tar -x -C "$2"', 'sh', FIRST_RELEASE, dir]);
  await runIn(dir, ['npm', 'ci']);
  return join(dir, 'bin/wdgrid.js');
}

test('a cluster of the first release is upgraded, gateways first, while its sessions run', async () => {
  const [bin, gridArgs] = [await buildFirstRelease(), kafka.gridArgs()];
  const startOld = async (role, args, env) =>
    new WdgridProcess([role, '--port', String(await freePort()), ...args], env, bin).ready();
  const startOldGateway = async () =>
    startOld('gateway', [...gridArgs, '--grpc-port', String(await freePort()), '--data-dir', scratchDir()]);
  const gateways = [await startOldGateway(), await startOldGateway()];
  const machines = [new NodeResources(), new NodeResources()];
  const agentArgs = ({ args }) => [
    ...args,
    '--max-sessions',
    '1',
    ...gateways.flatMap(({ agentAddress }) => ['--gateway', agentAddress]),
  ];
  const agents = await Promise.all(
    machines.map((machine) => startOld('agent', agentArgs(machine), machine.env)),
  );
  for (const agent of agents) await agent.untilLogged(/Linked to the gateway/, 2);

  const client = new Client(gateways[1].url);
  const site = await serveSite({ '/': '<script>count = 0</script>' });
  const open = async () => {
    const session = await openSession(client, CHROME);
    await session.go(site);
    let count = 0;
    return { ...session, expectAlive: async () => expect(await session.run('return ++count')).toBe(++count) };
  };
  let sessions = [await open(), await open()];
  const expectAlive = () => Promise.all(sessions.map((session) => session.expectAlive()));

  // An agent that is upgraded too early does not hand over.
  const early = await startAgent(gateways[0], ['--data-dir', scratchDir(), '--spare-driver', 'false']);
  expect([await early.end('SIGUSR2'), early.logged(/drains instead .* is of a release/).length]).toEqual([
    0, 1,
  ]);

  for (const [index, gateway] of gateways.entries()) {
    client.url = gateways[1 - index].url;
    await Promise.all([gateway.end('SIGTERM'), expectAlive()]);
    gateways[index] = await gateway.restart();
    client.url = gateways[index].url;
    await expectAlive();
  }

  // The first release cannot hand over, so its agents drain.
  for (const agent of agents) agent.signal('SIGTERM');
  await expectAlive();
  for (const { id } of sessions) expect((await client.quit(id)).status).toBe(200);
  for (const [index, agent] of agents.entries()) {
    expect(await agent.exited).toBe(0);
    agents[index] = await agent.restart();
    expect(agents[index].nodeId).toBe(agent.nodeId);
  }

  sessions = [await open(), await open()];
  for (const [index, agent] of agents.entries()) {
    expect(await agent.end('SIGUSR2')).toBe(0);
    [agents[index]] = await Promise.all([agent.restart(), expectAlive()]);
  }
  for (const { url } of gateways) {
    client.url = url;
    await expectAlive();
  }
  for (const { id } of sessions) expect((await client.quit(id)).status).toBe(200);
  await Promise.all(agents.map((agent) => agent.end('SIGTERM')));
  expect(machines.flatMap((machine) => machine.leftovers())).toEqual([]);
  expect((await runWdgrid(['replay', ...gridArgs, '--check'])).stdout).toContain('no problems');
});
