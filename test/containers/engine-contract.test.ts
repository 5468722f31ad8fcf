import { hostname } from 'node:os';
import { describe, expect, onTestFinished, test } from 'vitest';
import { findAgentContainer } from '../../packages/node-agent/src/containers/agent-container.js';
import { containerConfigOf } from '../../packages/node-agent/src/containers/container-config.js';
import { ContainerEngine } from '../../packages/node-agent/src/containers/engine.js';
import { OwnedContainers } from '../../packages/node-agent/src/containers/owned-containers.js';
import { shared } from '../support/lifetime.js';
import { scratchDir } from '../support/scratch.js';
import { SILENT } from '../support/stored-log.js';
import { EngineDouble } from './engine-double.js';
import { startPodman } from './podman.js';

const ENGINES = {
  Podman: startPodman,
  async 'the double'() {
    const double = await EngineDouble.start();
    double.registry.set('registry/browser:1', () => {});
    return { url: double.url, registry: 'registry', down: () => double.down() };
  },
};

describe.each(Object.keys(ENGINES))('%s', (name) => {
  const started = shared(async () => {
    const { url, registry, down } = await ENGINES[name]();
    const [engine, image, steps] = [await ContainerEngine.at({ url }), `${registry}/browser:1`, []];
    const hadImage = await engine.hasImage(image);
    await engine.pull(image, (step) => steps.push(step));
    const create = (container, owner = container, more = {}) =>
      engine.create(container, { Image: image, Labels: { 'wdgrid.owner': owner }, ...more });
    return { engine, url, registry, image, hadImage, steps, create, down };
  });

  test('says what it is, also under a pinned version of the API', async () => {
    const { engine, url } = await started();
    expect(await engine.describe()).toMatch(name === 'Podman' ? /^Podman \d/ : /^Docker \d/);
    expect(await (await ContainerEngine.at({ url, apiVersion: '1.40' })).describe()).toBe(
      await engine.describe(),
    );
  });

  test('pulls an image with its progress, and says why it cannot pull another', async () => {
    const { engine, registry, image, hadImage, steps } = await started();
    expect([hadImage, await engine.hasImage(image)]).toEqual([false, true]);
    expect(steps).toContainEqual(
      expect.objectContaining({ status: 'Download complete', layer: expect.stringMatching(/./) }),
    );
    await expect(engine.pull(`${registry}/browser:2`, () => {})).rejects.toThrow('manifest unknown');
  });

  test('creates a container with all that the node sets', async () => {
    const { engine, image } = await started();
    const volume = scratchDir();
    const config = containerConfigOf(
      {
        image,
        sharedMemory: 2 ** 28,
        env: ['A=b c'],
        volumes: [`${volume}:/data:ro`],
        hosts: ['shop.test:127.0.0.2'],
        tmpfs: { '/tmp': 'size=64m' },
        labels: { mine: 'yes' },
        sysctls: { 'net.ipv4.tcp_timestamps': '2' },
      },
      {
        owner: 'whole',
        env: [],
        devices: [{ host: '/dev/null', container: '/dev/other', permissions: 'rwm' }],
        memory: 2 ** 30,
        cpus: 1.5,
        pidsLimit: 500,
      },
      undefined,
      { env: ['TZ=UTC'], ports: [4444] },
    );
    await engine.create('whole', config);
    expect(await engine.inspect('whole')).toMatchObject({
      State: { Running: false, OOMKilled: false, ExitCode: 0, StartedAt: expect.any(String) },
      Config: {
        Env: expect.arrayContaining(['A=b c', 'TZ=UTC']),
        Labels: { mine: 'yes', 'wdgrid.owner': 'whole' },
      },
      HostConfig: {
        Memory: 2 ** 30,
        NanoCpus: 1.5e9,
        PidsLimit: 500,
        ShmSize: 2 ** 28,
        NetworkMode: 'bridge',
        ExtraHosts: ['shop.test:127.0.0.2'],
        Binds: [expect.stringContaining(`${volume}:/data:ro`)],
        Tmpfs: { '/tmp': expect.stringContaining('size=64m') },
        Devices: [{ PathOnHost: '/dev/null', PathInContainer: '/dev/other' }],
        PortBindings: { '4444/tcp': [{ HostIp: '127.0.0.1' }] },
      },
    });
  });

  test('refuses a missing image and a name that is taken, and has nothing of a missing container', async () => {
    const { engine, registry, create } = await started();
    await expect(engine.create('none', { Image: `${registry}/browser:2` })).rejects.toMatchObject({
      status: 404,
      message: expect.stringContaining('browser:2'),
    });
    await create('twin');
    await expect(create('twin')).rejects.toThrow('already in use');
    expect(await engine.inspect('none')).toBeUndefined();
    await expect(engine.start('none')).rejects.toMatchObject({ status: 404 });
    await expect(engine.output('none', 5, 100)).rejects.toMatchObject({ status: 404 });
    await expect(engine.remove('none', 5)).resolves.toBeUndefined();
  });

  test('lists and tells of the containers that have a label, and removes one that never ran', async () => {
    const { engine, create } = await started();
    const [stop, events] = [new AbortController(), []];
    onTestFinished(() => stop.abort());
    const listening = await engine.events('wdgrid.owner=listed', stop.signal);
    (async () => {
      for await (const event of listening) events.push(event);
    })().catch(() => {});

    await create('unlisted');
    await create('listed');
    expect(await engine.list('wdgrid.owner=listed')).toMatchObject([
      { name: 'listed', isRunning: false, labels: { 'wdgrid.owner': 'listed' } },
    ]);
    expect((await engine.list('wdgrid.owner')).map(({ name }) => name)).toEqual(
      expect.arrayContaining(['listed', 'unlisted']),
    );
    expect(await engine.output('listed', 5, 100)).toHaveLength(0);
    await engine.remove('listed', 5);
    expect(await engine.list('wdgrid.owner=listed')).toEqual([]);
    // Podman calls it remove.
    await expect
      .poll(() => events.at(-1))
      .toEqual({ name: 'listed', action: expect.stringMatching(/^(?:destroy|remove)$/) });
    expect(events.filter(({ name }) => name !== 'listed')).toEqual([]);
  });

  test("a node's sweep takes its own that it does not hold, and those of an agent that is gone", async () => {
    const { engine, create } = await started();
    const owned = new OwnedContainers(engine, 'node', SILENT);
    await create(owned.hold('held').name, 'node');
    await create('stray', 'node');
    await create('foreign', 'other');
    await create('orphan', 'other', { Labels: { 'wdgrid.agent-container': 'gone' } });
    expect(await owned.reconcile()).toBeUndefined();
    await owned.sweepOrphans();
    await owned.close();
    const left = await Promise.all(
      ['held', 'stray', 'foreign', 'orphan'].map((each) => engine.inspect(each)),
    );
    expect(left.map(Boolean)).toEqual([true, false, true, false]);
  });

  test("a stopped container with this machine's name is not the agent's", async () => {
    const { engine, create } = await started();
    await create(hostname(), 'namesake', { Hostname: hostname() });
    expect(
      await findAgentContainer(engine, { hostConfigKeys: [], groupingLabels: [], logger: SILENT }),
    ).toBeUndefined();
  });

  test('one that is down is named', async () => {
    const { engine, url, down } = await started();
    await down();
    await expect(engine.list('a')).rejects.toMatchObject({
      status: undefined,
      message: expect.stringContaining(`The container engine at ${url} cannot be reached`),
    });
  });
});
