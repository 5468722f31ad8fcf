import { expect, test } from 'vitest';
import { readContainerImages } from './container-images.js';
import { dumpConfig } from './dump.js';
import { file, load } from './testing/load.js';

async function read(browsers, ...flags) {
  const warnings = [];
  const config = await load([
    ...flags,
    '--browsers',
    file(typeof browsers === 'string' ? browsers : JSON.stringify(browsers), 'browsers.json')[1],
  ]);
  return { images: await readContainerImages(config, (warning) => warnings.push(warning)), warnings };
}
const withVersion = (version) => ({ chrome: { versions: { '1.0': version } } });

test("each key of Selenoid's is read or warned of, and the default may be the start of a version", async () => {
  const whole = {
    image: 'selenoid/firefox:125.0',
    port: '4445',
    path: 'wd/hub',
    tmpfs: { '/tmp': 'size=512m' },
    env: ['A=b=c'],
    volumes: ['/a:/b:ro'],
    hosts: ['h:127.0.0.2'],
    mem: '512m',
    cpu: '1.5',
    shmSize: 1024,
    labels: { a: 'b' },
    sysctl: { s: '1' },
    publishAllPorts: true,
  };
  const { images, warnings } = await read({
    firefox: {
      default: '125',
      versions: { '125.0': whole, beta: { image: 'selenium/standalone-firefox:beta', mem: 2 ** 30 } },
    },
    opera: { default: '9', versions: {} },
  });
  expect(images).toMatchObject([
    {
      stereotype: { browserName: 'firefox', browserVersion: '125.0', 'wdgrid:defaultVersion': true },
      maker: 'selenoid',
      port: 4445,
      path: '/wd/hub',
      tmpfs: whole.tmpfs,
      env: whole.env,
      volumes: whole.volumes,
      hosts: whole.hosts,
      memory: 2 ** 29,
      cpus: 1.5,
      sharedMemory: 1024,
      labels: whole.labels,
      sysctls: whole.sysctl,
    },
    { maker: 'selenium', port: 4444, path: '/', memory: 2 ** 30, sharedMemory: 2 ** 31 },
  ]);
  expect(images[1].stereotype).toEqual({
    browserName: 'firefox',
    browserVersion: 'beta',
    platformName: 'linux',
  });
  expect(warnings).toEqual([
    expect.stringContaining('"publishAllPorts" of firefox 125.0 is ignored'),
    expect.stringContaining('the default of opera, "9", is none of its versions'),
  ]);
});

test('a misspelt key gets a suggestion, and strict-config refuses it', async () => {
  const misspelt = withVersion({ image: 'a', volume: ['/a:/b'] });
  expect((await read(misspelt)).warnings).toEqual([expect.stringContaining('Did you mean volumes?')]);
  await expect(read(misspelt, '--strict-config')).rejects.toThrow('strict-config refuses this: "volume"');
});

test('strict-config names every mistake at once', async () => {
  await expect(read(withVersion({ image: 'a', volume: [], prot: 1 }), '--strict-config')).rejects.toThrow(
    /"volume" of chrome 1.0 is ignored.*"prot" of chrome 1.0 is ignored/,
  );
});

test.each([
  ['{"chrome": ', 'not valid JSON'],
  [{}, 'it lists no browser'],
  [{ chrome: [] }, 'chrome: expected a JSON object'],
  [withVersion({ image: 'a', mem: '512' }), 'a bare number is bytes here, got "512"'],
  [withVersion({}), 'chrome: 1.0: image is missing'],
  [withVersion({ image: ['/usr/bin/chromedriver'] }), 'its image is a command'],
  [withVersion({ image: 'a/../../containers/x' }), "expected an image's name"],
  [withVersion({ image: 'a', mem: 'lots' }), 'chrome: 1.0: mem: expected'],
  [withVersion({ image: 'a', env: ['hunter2'] }), 'env: expected NAME=value$'],
])('%j is refused with its place and cause', async (browsers, cause) => {
  await expect(read(browsers)).rejects.toThrow(new RegExp(`browsers.json: .*${cause}`));
});

test("Grid's flags give the same as its file, and a dump hides the values of variables", async () => {
  const fromFile = await load(
    file(
      `[docker]\nconfigs = ["a:1", '{"browserName": "chrome"}']\nhost-config-keys = ["Dns", "Binds"]\nenv = ["KEY=hunter2"]`,
    ),
  );
  const fromFlags = await load([
    '-D',
    'a:1',
    '{"browserName": "chrome"}',
    '--docker-host-config-keys',
    'Dns',
    'Binds',
    '--docker-env',
    'KEY=hunter2',
  ]);
  const { docker } = dumpConfig(fromFile, 'standalone');
  expect(docker).toMatchObject({
    configs: ['a:1', { browserName: 'chrome' }],
    'host-config-keys': ['Dns', 'Binds'],
    env: ['KEY=***'],
  });
  expect(dumpConfig(fromFlags, 'standalone').docker).toEqual(docker);
});
