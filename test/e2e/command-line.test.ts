import { spawnSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Client } from '../support/client.js';
import { startAgent, startGateway, startLoneAgent, startStandalone } from '../support/grids.js';
import { scratchDir, scratchFile } from '../support/scratch.js';
import { StubDriver } from '../support/stub-driver.js';
import { BIN, WdgridProcess } from '../support/wdgrid-process.js';

async function expectOneLine(process, pattern) {
  expect(await process.exited).toBe(1);
  expect(process.stderr).toMatch(/^wdgrid: [^\n]+\n$/);
  expect(process.stderr).toMatch(pattern);
}

const run = (role, args, env) =>
  new WdgridProcess([role, '--port', '0', '--data-dir', scratchDir(), ...args], env);
const toml = (content) => ['--config', scratchFile('grid.toml', content)];

test.each([
  ['an unknown flag', () => ['--max-session', '2'], /unknown option '--max-session'.*--max-sessions/],
  ['a word that is no flag', () => ['4450'], /takes only flags, and "4450" belongs to none/],
  [
    'a flag for Kubernetes',
    () => ['-K', 'image', '{}'],
    /-K is not supported: wdgrid starts no pods.*podPerSession/,
  ],
  ['an unknown browser', () => ['-I', 'lynx'], /driver-implementation lynx is none of Chrome/],
  ['a bad value', () => ['--port', 'http'], /--port: expected a whole number from 0 to 65535, got "http"/],
  ['a missing file', () => ['--config', 'absent.toml'], /Cannot read the config file absent\.toml/],
  ['broken TOML', () => toml('[node]\nmax-sessions = = 2'), /grid\.toml, line 2/],
  [
    'a typo in a security setting',
    () => toml('[server]\nregistration-secrt = "x"'),
    /grid\.toml.*server\.registration-secrt.*server\.registration-secret\?/,
  ],
  [
    'a relay without a url',
    () => toml(`[relay]\nconfigs = ["1", '{"browserName": "stub"}']`),
    /\[relay\] has configs but no url/,
  ],
  ['a data folder that is a file', () => ['--data-dir', scratchFile('file', '')], /file/],
  [
    'a missing driver that is the only one',
    () =>
      toml(`[node]
        detect-drivers = false
        [[node.driver-configuration]]
        display-name = "Chrome"
        stereotype = '{"browserName":"chrome"}'
        webdriver-executable = "/nowhere/chromedriver"`),
    /\/nowhere\/chromedriver/,
  ],
])('%s gets one line and exit code 1', async (_name, args, pattern) => {
  await expectOneLine(run('standalone', args()), pattern);
});

test('a machine without drivers is told what to install', async () => {
  await expectOneLine(run('node', [], { PATH: scratchDir() }), /chromedriver/);
});

test('a port or a data folder that another gateway has is refused', async () => {
  const dataDir = scratchDir();
  const first = await startGateway(['--data-dir', dataDir]);
  const [httpPort, grpcPort] = [first.url, first.agentAddress].map((address) => address.split(':').at(-1));

  await expectOneLine(run('hub', ['--port', httpPort]), new RegExp(`Port ${httpPort} .* in use.*--port`));
  await expectOneLine(
    run('hub', ['--grpc-port', grpcPort]),
    new RegExp(`Port ${grpcPort} .* in use.*--grpc-port`),
  );
  await expectOneLine(run('hub', ['--grpc-port', '0', '--data-dir', dataDir]), new RegExp(`${first.pid}`));
});

test('a damaged log stops the start, is named, and is left as it is', async () => {
  const dataDir = scratchDir();
  await (await startGateway(['--data-dir', dataDir])).end('SIGKILL');
  const name = readdirSync(dataDir, { recursive: true }).find((path) => path.endsWith('.jsonl'));
  const segment = join(dataDir, name);
  const damaged = readFileSync(segment, 'utf8').replace('gatewayJoined', 'gatewayJoiner');
  writeFileSync(segment, damaged);

  await expectOneLine(
    run('gateway', ['--grpc-port', '0', '--data-dir', dataDir]),
    new RegExp(`${name}.*byte 0`),
  );
  expect(readFileSync(segment, 'utf8')).toBe(damaged);
});

test("an agent that dials a gateway's HTTP port is told which one it needs", async () => {
  const { host } = new URL((await startGateway()).url);
  const agent = await startLoneAgent(['--gateway', host, ...(await StubDriver.start()).nodeArgs(1)]);
  await agent.untilLogged(/No link/);
  expect(agent.logged(/No link/)[0].cause).toMatch(
    /Protocol error[^:]*[\d:]*[^:]*Its grpc-port is 4443 by default$/,
  );
});

test('a request that no node could serve is named in the log, and one that waits its turn is not', async () => {
  const grid = await startStandalone((await StubDriver.start()).nodeArgs(1));
  const client = new Client(grid.url);
  await client.newSession();
  for (const browserName of [...Array(20).fill('stub'), 'lynx'])
    void client.requestSession({ browserName }).catch(() => {});
  await grid.untilLogged(/lynx/);
  expect(grid.logged(/waits for a node/)).toMatchObject([
    { level: 'warn', msg: expect.stringContaining('No slot has browserName "lynx"') },
  ]);
});

test('agents that share a data folder are different nodes', async () => {
  const driver = await StubDriver.start();
  const gateway = await startGateway();
  const args = ['--data-dir', scratchDir(), ...driver.nodeArgs(1)];
  await Promise.all([startAgent(gateway, args), startAgent(gateway, args)]);

  expect(await new Client(gateway.url).nodes()).toHaveLength(2);
});

test('of two agents with copies of one data folder, the older is told why it must stop', async () => {
  const driver = await StubDriver.start();
  const gateway = await startGateway();
  const [original, copy] = [scratchDir(), scratchDir()];
  const older = await startAgent(gateway, ['--data-dir', original, ...driver.nodeArgs(1)]);
  cpSync(original, copy, { recursive: true });
  await startAgent(gateway, ['--data-dir', copy, ...driver.nodeArgs(1)]);

  await expectOneLine(older, /rejected this agent.*data folder copied/);
});

test('logs are JSON with session and node ids when piped', async () => {
  const driver = await StubDriver.start();
  const grid = await startStandalone(driver.nodeArgs(1));
  const sessionId = await new Client(grid.url).newSession();

  await grid.untilLogged(/Session started/);
  expect(grid.logged(/Session started/)).toMatchObject([{ level: 'info', sessionId, nodeId: grid.nodeId }]);
});

test('logs are readable on a terminal', () => {
  // This warns about the cap, then fails for want of drivers, so it ends by itself.
  const words = [process.execPath, BIN, 'agent', '--port=0', '--max-sessions=9999', '--detect-drivers=false'];
  const command = words.map((word) => `'${word}'`).join(' ');
  const env = { ...process.env, WDGRID_SERVER_DATA_DIR: scratchDir(), NO_COLOR: '1' };
  const { stdout } = spawnSync('script', ['-qec', command, '/dev/null'], { env, encoding: 'utf8' });

  expect(stdout).toMatch(/^\[\d\d:\d\d:\d\d\] WARN: max-sessions is capped/);
});
