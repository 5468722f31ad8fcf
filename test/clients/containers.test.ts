import { expect, test } from 'vitest';
import { ensureSeleniumGrid } from '../../scripts/setup/peers.js';
import { seleniumChrome } from '../containers/double-images.js';
import { EngineDouble } from '../containers/engine-double.js';
import { expectWholeSession, HEADLESS } from '../containers/whole-session.js';
import { STANDALONE } from '../support/grids.js';

test("a session has all that a local one has, when the double's container runs Selenium's own server", async () => {
  const engine = await EngineDouble.start({
    'selenium/standalone-chrome:4': seleniumChrome(['java', '-jar', ensureSeleniumGrid()]),
  });
  const image = [
    '-D',
    'selenium/standalone-chrome:4',
    JSON.stringify({ browserName: 'chrome', ...HEADLESS }),
  ];
  const nodeArgs = [
    ...image,
    '--docker-url',
    engine.url,
    '--detect-drivers',
    'false',
    '--enable-managed-downloads',
    'true',
  ];
  await expectWholeSession(await STANDALONE.start({ nodeArgs }));
  expect(engine.names).toEqual([]);
});
