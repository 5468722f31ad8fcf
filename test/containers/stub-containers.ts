import { expect } from 'vitest';
import { Client } from '../support/client.js';
import { startStandalone } from '../support/grids.js';
import { scratchDir } from '../support/scratch.js';
import { StubDriver } from '../support/stub-driver.js';
import { runWdgrid } from '../support/wdgrid-process.js';
import { stubImage } from './double-images.js';
import { EngineDouble } from './engine-double.js';

export const IMAGE = 'stub:1';

/** The double, with an image whose containers all lead to one stub driver, and a way to start a grid on it. */
export async function startStubEngine() {
  const driver = Object.assign(await StubDriver.start(), { prefix: '/wd/hub' });
  const engine = await EngineDouble.start({ [IMAGE]: stubImage(driver) });
  const dataDir = scratchDir();
  const flags = [
    '--detect-drivers',
    'false',
    '--max-sessions',
    '2',
    '--override-max-sessions',
    'true',
    '--docker-url',
    engine.url,
  ];
  const image = ['-D', IMAGE, '{"browserName": "stub"}'];
  return {
    engine,
    driver,
    dataDir,
    args: [...image, ...flags],
    async startGrid(args = [], env = {}) {
      const own = [
        ...(args.includes('--browsers') ? [] : image),
        ...(args.includes('--data-dir') ? [] : ['--data-dir', dataDir]),
      ];
      const grid = await startStandalone([...own, ...flags, ...args], env);
      return { grid, client: new Client(grid.url) };
    },
    untilNoneLeft: () => expect.poll(() => engine.names).toEqual([]),
    only: () => engine.containers.get(engine.names[0]),
  };
}

/** What a grid that does not start prints. */
export const refusalOf = async (...args) =>
  (await runWdgrid(['standalone', '--port', '0', '--data-dir', scratchDir(), ...args])).stderr;
