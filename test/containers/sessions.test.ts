import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Client } from '../support/client.js';
import { examplesIn } from '../support/docs.js';
import { GATEWAY_AND_AGENT, STANDALONE, startStandalone } from '../support/grids.js';
import { scratchDir, scratchFile } from '../support/scratch.js';
import { runScript } from '../support/scripts.js';
import { runWdgrid } from '../support/wdgrid-process.js';
import { seleniumChrome, selenoidChrome } from './double-images.js';
import { EngineDouble } from './engine-double.js';
import { expectWholeSession, HEADLESS } from './whole-session.js';

const DOWNLOADS = ['--enable-managed-downloads', 'true'];

test("the manual's [docker] gives a session all that a local one has, and leaves Grid's assets", async () => {
  const [engine, assets] = [
    await EngineDouble.start({ 'selenium/standalone-firefox:4': () => {} }),
    scratchDir(),
  ];
  engine.registry.set('selenium/standalone-chrome:4', seleniumChrome());
  const config = [
    '--config',
    scratchFile('grid.toml', examplesIn('docs/containers.md', 'toml')[0]),
    '--strict-config',
  ];
  const grid = await STANDALONE.start({
    nodeArgs: [...config, ...DOWNLOADS, '--docker-assets-path', assets],
    env: { DOCKER_HOST: engine.url },
  });

  const { container, sessionId } = await expectWholeSession(grid, { 'se:screenResolution': '800x600' });
  expect(engine.names).toEqual([]);
  expect(engine.created[0].Env).toEqual(
    expect.arrayContaining(['SE_SCREEN_WIDTH=800', 'SE_SCREEN_HEIGHT=600']),
  );
  expect(engine.exchanges).toContainEqual(
    expect.objectContaining({ path: `/containers/${container}/stop`, query: { t: '60' } }),
  );
  const saved = (name) => readFileSync(join(assets, sessionId, name), 'utf8');
  expect(JSON.parse(saved('sessionCapabilities.json'))).toMatchObject({ browserName: 'chrome' });
  expect(saved('selenium-server.log')).toContain('is ready');
});

test("so does the manual's browsers.json, through a gateway", async () => {
  const images = ['chrome:128.0', 'chrome:127.0'].map((name) => [`selenoid/${name}`, selenoidChrome]);
  const engine = await EngineDouble.start(Object.fromEntries(images));
  const nodeArgs = [
    '--browsers',
    scratchFile('browsers.json', examplesIn('docs/selenoid.md', 'json')[0]),
    '--docker-url',
    engine.url,
    ...DOWNLOADS,
  ];
  const grid = await GATEWAY_AND_AGENT.start({ nodeArgs });
  await expectWholeSession(grid, HEADLESS);
  expect(engine.names).toEqual([]);
  expect(engine.created).toMatchObject([
    {
      Image: 'selenoid/chrome:127.0',
      Env: expect.arrayContaining(['SCREEN_RESOLUTION=1280x720x24', 'ENABLE_VNC=true']),
    },
  ]);

  const script = examplesIn('docs/selenoid.md', 'js')[0]
    .replace('http://127.0.0.1:4444', grid.gateway.url)
    .replace("browserName: 'chrome',", `$& ...${JSON.stringify(HEADLESS)},`);
  expect(await runScript(script)).toMatch(/^wdgrid-\w+\n$/);
  expect(engine.created[1].Image).toBe('selenoid/chrome:128.0');
});

test('the doctor tries an image that the engine has, pulls none, and leaves nothing', async () => {
  const engine = await EngineDouble.start({ 'selenium/standalone-chrome:4': seleniumChrome() });
  const config = scratchFile('grid.toml', examplesIn('docs/containers.md', 'toml')[0]);
  const doctor = () =>
    runWdgrid(['doctor', 'standalone', '--config', config, '--port', '0', '--data-dir', scratchDir()], {
      DOCKER_HOST: engine.url,
    });
  const { code, stdout } = await doctor();
  expect(stdout).toMatch(
    /Docker 28.0.0 answers.*will pull these.*standalone-firefox:4.*standalone-chrome:4: A session of chrome/s,
  );
  expect([code, engine.names]).toEqual([0, []]);
  engine.down();
  expect((await doctor()).stdout).toMatch(
    /FAULT +Containers: The container engine at .* cannot be reached.*Found 1 fault/s,
  );
});

test('selenoid:options that need a container are named in a note on a local browser', async () => {
  const client = new Client((await startStandalone()).url);
  const { capabilities } = (
    await client.requestSession({ browserName: 'chrome', 'selenoid:options': { enableVNC: true, name: 'a' } })
  ).value;
  expect(capabilities['wdgrid:notes']).toEqual([
    'These selenoid:options need a browser in a container: "enableVNC"',
  ]);
});
