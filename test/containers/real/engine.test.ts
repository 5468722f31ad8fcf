// Needs Docker or Podman at DOCKER_HOST or at Docker's usual socket, and pulls some gigabytes.
import { describe, expect, test } from 'vitest';
import { ContainerEngine } from '../../../packages/node-agent/src/containers/engine.js';
import { STANDALONE } from '../../support/grids.js';
import { scratchFile } from '../../support/scratch.js';
import { expectWholeSession } from '../whole-session.js';

const { SELENIUM_IMAGE = 'selenium/standalone-chromium:4', SELENOID_IMAGE = 'selenoid/chrome:128.0' } =
  process.env;
const engine = await ContainerEngine.at({ url: process.env.DOCKER_HOST ?? 'unix:/var/run/docker.sock' });

const CHROME = { browserName: 'chrome' };
const ARGS = {
  [SELENIUM_IMAGE]: () => ['-D', SELENIUM_IMAGE, JSON.stringify(CHROME)],
  [SELENOID_IMAGE]: () => [
    '--browsers',
    scratchFile(
      'browsers.json',
      JSON.stringify({ chrome: { versions: { 1: { image: SELENOID_IMAGE, port: '4444' } } } }),
    ),
  ],
};

describe.each(Object.keys(ARGS))('%s', (image) => {
  async function start(...args) {
    if (!(await engine.hasImage(image))) await engine.pull(image, () => {});
    return STANDALONE.start({
      nodeArgs: [
        ...ARGS[image](),
        '--detect-drivers',
        'false',
        '--enable-managed-downloads',
        'true',
        ...args,
      ],
    });
  }

  test('a session has all that a local one has, and its container goes with it', async () => {
    const { container } = await expectWholeSession(await start());
    expect(await engine.inspect(container)).toBeUndefined();
  });

  test('its ports are on loopback, and a page that takes too much memory ends it with that cause', async () => {
    const { client } = await start('--docker-memory', '1g');
    const { sessionId, capabilities } = (await client.requestSession(CHROME)).value;
    const container = capabilities['se:containerName'];
    const published = Object.values((await engine.inspect(container)).NetworkSettings.Ports).flatMap(
      (bindings) => bindings ?? [],
    );
    expect(new Set(published.map(({ HostIp }) => HostIp))).toEqual(new Set(['127.0.0.1']));

    const script = 'window.kept = Array.from({ length: 20 }, () => new Uint8Array(2 ** 27).fill(1))';
    await client.send('POST', `/session/${sessionId}/execute/sync`, { script, args: [] });
    await expect
      .poll(async () => (await client.get(`/session/${sessionId}/title`)).value?.message)
      .toContain('ran out of memory');
    await expect.poll(() => engine.inspect(container), { timeout: 90_000 }).toBeUndefined();
  });
});
