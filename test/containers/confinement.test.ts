import { once } from 'node:events';
import { symlinkSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream';
import { createServer } from 'node:tls';
import { expect, onTestFinished, test } from 'vitest';
import { makeCertificate } from '../support/certificates.js';
import { scratchDir, scratchFile } from '../support/scratch.js';
import { WITH_SOCKETS } from '../support/stub-driver.js';
import { IMAGE, refusalOf, startStubEngine } from './stub-containers.js';

const browsersWith = (version) =>
  scratchFile(
    'browsers.json',
    JSON.stringify({ stub: { default: '1', versions: { 1: { image: IMAGE, port: '4444', ...version } } } }),
  );

test('a container has its labels and limits, ports on loopback, and none of the secrets; no request changes that', async () => {
  const { engine, driver, startGrid } = await startStubEngine();
  const env = {
    SE_VNC_NO_PASSWORD: '1',
    SE_REGISTRATION_SECRET: 'hunter2',
    SE_JAVA_OPTS: '-Dpassword=hunter2',
  };
  const limits = [
    '--docker-memory',
    '2g',
    '--docker-cpus',
    '1.5',
    '--docker-devices',
    '/dev/kvm:/dev/kvm',
    '--docker-env',
    'LANG=de_DE.UTF-8',
  ];
  const { grid, client } = await startGrid(limits, env);
  expect(grid.logged(/SE_VNC/)).toEqual([]);
  await client.quit(await client.newSession());
  const { capabilities } = (
    await client.requestSession({
      browserName: 'stub',
      'se:timeZone': 'UTC\nLD_PRELOAD=/x',
      'se:screenResolution': '99999x1',
      'se:containerName': 'another',
      'Selenoid:Options': { env: ['LD_PRELOAD=/x'] },
      'selenoid:options': {
        image: 'evil',
        env: ['LD_PRELOAD=/x'],
        hostsEntries: ['a:127.0.0.2'],
        labels: { 'wdgrid.owner': 'x' },
        enableLog: false,
      },
      'goog:chromeOptions': { prefs: { 'download.default_directory': '/home/seluser/files' } },
    })
  ).value;

  const [plain, asked] = engine.created;
  expect(asked).toEqual(plain);
  expect(JSON.stringify(driver.starts)).not.toContain('LD_PRELOAD');
  expect(plain).toEqual({
    Image: IMAGE,
    Env: ['SE_VNC_NO_PASSWORD=1', 'LANG=de_DE.UTF-8', 'SE_NODE_SESSION_TIMEOUT=2000000'],
    Labels: { 'wdgrid.owner': expect.stringMatching(/^\w{32}$/) },
    ExposedPorts: { '4444/tcp': {} },
    HostConfig: {
      ShmSize: 2 ** 31,
      PidsLimit: 8192,
      Memory: 2 ** 31,
      MemorySwap: 2 ** 31,
      NanoCpus: 1.5e9,
      Binds: [],
      ExtraHosts: [],
      Devices: [{ PathOnHost: '/dev/kvm', PathInContainer: '/dev/kvm', CgroupPermissions: 'rwm' }],
      NetworkMode: 'bridge',
      PortBindings: { '4444/tcp': [{ HostIp: '127.0.0.1', HostPort: '' }] },
    },
  });
  expect(capabilities['se:containerName']).toMatch(/^wdgrid-/);
  expect(capabilities['wdgrid:notes']).toEqual([
    'These selenoid:options have no effect in wdgrid: "image", "env", "hostsEntries", "labels"',
    expect.stringContaining('screenResolution "99999x1" was not used'),
    expect.stringContaining('was not used: expected a name such as Europe/Berlin'),
  ]);
  expect(driver.starts[1]['goog:chromeOptions'].prefs).toEqual({
    'download.default_directory': '/home/seluser/files',
  });
});

test('the addresses that a container names on its own loopback are never dialled, and the session says what it lacks', async () => {
  const { driver, startGrid } = await startStubEngine();
  const { client } = await startGrid(['--browsers', browsersWith({})]);
  const { capabilities } = (
    await client.requestSession({ ...WITH_SOCKETS, 'wdgrid:options': {}, 'ms:edgeOptions': {} })
  ).value;
  expect(capabilities).toMatchObject({
    'se:bidiEnabled': false,
    'se:cdpEnabled': false,
    'wdgrid:notes': [expect.stringContaining('offers neither CDP nor BiDi')],
  });
  expect([capabilities['se:vnc'], driver.sockets]).toEqual([undefined, []]);
});

test("an agent in a container joins its browsers to its network, and hands on what is listed but the engine's socket", async () => {
  const { engine, startGrid } = await startStubEngine();
  const Binds = ['/srv/secret/api:/run/api', '/var/run:/host-run', '/srv/files:/files:ro'];
  const own = engine.add(hostname(), {
    Hostname: hostname(),
    Labels: { 'com.docker.compose.project': 'grid', cluster: 'east', other: 'x' },
    HostConfig: {
      NetworkMode: 'grid_default',
      Binds,
      Dns: ['127.0.0.53'],
      Privileged: true,
      PortBindings: { '5555/tcp': [{ HostPort: '5555' }] },
    },
  });
  own.mounts = [{ Type: 'bind', Source: '/srv/secret/api', Destination: engine.socket }];
  await own.start(() => ({}));
  engine.add('orphan', { Labels: { 'wdgrid.agent-container': 'of-an-earlier-agent' } });
  const run = `${own.id} ${own.state.StartedAt}`;
  engine.add('of-its-last-run', { Labels: { 'wdgrid.agent-container': `${own.id} 2020-01-01T00:00:00Z` } });
  engine.add('sibling', { Labels: { 'wdgrid.agent-container': run } });

  const { grid, client } = await startGrid([
    '--docker-host-config-keys',
    'Binds',
    'Dns',
    'PortBindings',
    '--docker-grouping-labels',
    'cluster',
  ]);
  const id = await client.newSession();
  expect((await client.get(`/session/${id}/title`)).status).toBe(200);
  const [{ Labels, HostConfig }] = engine.created;
  expect(Labels).toEqual({
    'com.docker.compose.project': 'grid',
    cluster: 'east',
    'wdgrid.agent-container': run,
    'wdgrid.owner': expect.any(String),
  });
  expect(HostConfig).toMatchObject({
    NetworkMode: 'grid_default',
    Binds: ['/srv/files:/files:ro'],
    Dns: ['127.0.0.53'],
  });
  expect([HostConfig.PortBindings, HostConfig.Privileged]).toEqual([{}, undefined]);
  expect(grid.logged(/PortBindings in host-config-keys is ignored/)).toHaveLength(1);
  await expect
    .poll(() => ['orphan', 'of-its-last-run', 'sibling'].filter((name) => engine.containers.has(name)))
    .toEqual(['sibling']);
});

test("an agent that shares another container's network uses that, and one that could not reach its browsers does not start", async () => {
  const { engine, args, startGrid } = await startStubEngine();
  await engine.add('vpn', { HostConfig: { NetworkMode: 'private' } }).start(() => ({}));
  await engine
    .add(hostname(), { Hostname: hostname(), HostConfig: { NetworkMode: 'container:vpn' } })
    .start(() => ({}));
  await (await startGrid()).client.newSession();
  expect(engine.created[0].HostConfig).toMatchObject({ NetworkMode: 'private' });
  const stderr = await refusalOf(...args, '--docker-network', 'other');
  expect(stderr).toContain('on no network named "other", so it could not reach its browsers');
});

test("a volume that leads to the engine's socket, the machine's own network, and a bad address are refused", async () => {
  const { engine, args } = await startStubEngine();
  const link = join(scratchDir(), 'link');
  symlinkSync(engine.dir, link);
  const refusals = [
    [
      ['--browsers', browsersWith({ volumes: [`${link}:/data`] })],
      "would give stub:1 the container engine's socket",
    ],
    [['--docker-network', 'host'], 'Containers cannot use the network "host"'],
    [['--docker-devices', 'kvm'], 'expected two paths'],
    [['--docker-url', 'ssh://me:hunter2@engine'], 'must be unix:/PATH'],
  ];
  for (const [more, cause] of refusals) {
    const stderr = await refusalOf(...args, ...more);
    expect(stderr).toContain(cause);
    expect(stderr).not.toContain('hunter2');
  }
});

test("an engine behind TLS is reached with Docker's own variables", async () => {
  const { engine, startGrid } = await startStubEngine();
  const dir = scratchDir();
  const { pem: cert, keyPem: key } = makeCertificate(dir);
  for (const [name, content] of Object.entries({ ca: cert, cert, key }))
    writeFileSync(join(dir, `${name}.pem`), content);
  const server = createServer({ cert, key, ca: cert, requestCert: true }, (socket) =>
    pipeline(socket, connect(engine.socket), socket, () => {}),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const url = `tcp://127.0.0.1:${server.address().port}`;
  const { client } = await startGrid(['--docker-url', url], {
    DOCKER_HOST: url,
    DOCKER_TLS_VERIFY: '1',
    DOCKER_CERT_PATH: dir,
  });
  await client.newSession();
  expect(engine.names).toHaveLength(1);
});
