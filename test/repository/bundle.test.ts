import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runIn } from '../support/checkout.js';
import { Client } from '../support/client.js';
import { ROOT } from '../support/docs.js';
import { startGateway } from '../support/grids.js';
import { scratchDir, scratchFile } from '../support/scratch.js';
import { StubDriver } from '../support/stub-driver.js';
import { WdgridProcess } from '../support/wdgrid-process.js';

/** The built package, with no `node_modules`. */
function copyPackage() {
  const dir = scratchDir();
  for (const name of ['bin', 'dist', 'package.json'])
    cpSync(join(ROOT, name), join(dir, name), { recursive: true });
  return { dir, bin: join(dir, 'bin/wdgrid.js') };
}

test('a grid launches and runs a session without loading any other package', async () => {
  const driver = await StubDriver.start();
  const args = ['standalone', '--port', '0', '--grpc-port', '0', '--data-dir', scratchDir()];
  const grid = new WdgridProcess([...args, ...driver.nodeArgs(1)], { NODE_PATH: '' }, copyPackage().bin);
  const client = new Client((await grid.ready()).url);
  expect((await client.quit(await client.newSession())).status).toBe(200);
});

test('the code cache hides no patch to the script, and may be missing', async () => {
  const { dir, bin } = copyPackage();
  const script = join(dir, 'dist/grid.cjs');
  // The bundler may break a line anywhere within a string.
  const text = new RegExp([...'grid that keeps'].join('(?:\\\\\n)?'));
  const patched = readFileSync(script, 'utf8').replace(text, (found) => found.toUpperCase());
  writeFileSync(script, patched);
  const help = () => runIn(dir, [process.execPath, bin, '--help']);
  expect(await help()).toContain('GRID THAT KEEPS');

  rmSync(join(dir, 'dist/grid.cache'));
  expect(await help()).toContain('GRID THAT KEEPS');
});

test("a grid's history worker starts from the code cache too", async () => {
  const verdicts = scratchFile('verdicts', '');
  const spy = `
    const { prototype } = require('node:vm').Script;
    const run = prototype.runInThisContext;
    prototype.runInThisContext = function () {
      require('node:fs').appendFileSync(${JSON.stringify(verdicts)}, 'rejected: ' + this.cachedDataRejected + '\\n');
      return run.call(this);
    };`;
  const gateway = await startGateway([], { NODE_OPTIONS: `--require ${scratchFile('spy.cjs', spy)}` });
  await new Client(gateway.url).get('/wdgrid/builds');
  expect(readFileSync(verdicts, 'utf8')).toBe('rejected: false\n'.repeat(2));
});

test('each bundled package comes with its licence', () => {
  const read = (name) => readFileSync(join(ROOT, 'dist', name), 'utf8').replaceAll('\\\n', '');
  const sections = read('THIRD-PARTY-LICENSES.txt')
    .split(/^-{80}$/m)
    .slice(1);
  const bundled = [...read('grid.cjs').matchAll(/"node_modules\/((?:@[^/"]+\/)?[^/"]+)\//g)];
  expect(sections.map((section) => section.trim().split(' ')[0])).toEqual(
    expect.arrayContaining(['pino', 'xstate', ...bundled.map(([, name]) => name)]),
  );
  expect(sections.filter((section) => !/copyright/i.test(section))).toEqual([]);
});
