// Assembles `dist/`, which is the `wdgrid` package, from the workspaces' builds. Only the root package is installed,
// so the workspaces' code is bundled into it.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { cpSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { bundleGrid } from './bundle/grid.js';
import { licencesOf } from './bundle/licences.js';
import { ROOT } from './setup/run.js';

const DIST = join(ROOT, 'dist');
const ENTRIES = {
  index: 'server/dist/public',
  cli: 'cli/dist/index',
  http: 'http/dist/public',
  worker: 'server/dist/history-worker',
  keeper: 'server/dist/keeper',
  client: 'client/dist/index',
};
/** A file of each library that the console's scripts hold. */
const IN_CONSOLE = ['node_modules/preact/package.json', 'node_modules/@novnc/novnc/package.json'];
/** Where the declarations of each workspace that the public types reach come from. */
const TYPES = {
  proto: 'proto',
  ...Object.fromEntries(
    ['client', 'gateway', 'http', 'server', 'webdriver'].map((name) => [name, `packages/${name}`]),
  ),
};

/** @type {import('esbuild').Plugin} */
const othersStayOutside = {
  name: 'others-stay-outside',
  setup: (bundler) =>
    bundler.onResolve({ filter: /^[^./]/ }, ({ path, kind }) =>
      path.startsWith('@wdgrid/') || kind === 'entry-point' ? undefined : { external: true },
    ),
};

/** @param {string} built A file in a workspace's `dist`. */
function typesPathOf(built) {
  const [name, folder] =
    Object.entries(TYPES).find(([, each]) => built.startsWith(join(ROOT, each, 'dist'))) ?? [];
  if (!name || !folder) throw new Error(`The public types reach ${built}, which is not meant to be public`);
  return join(DIST, 'types', name, relative(join(ROOT, folder, 'dist'), built));
}

/**
 * Copies a declaration file and all that it imports, with workspace names turned into paths.
 *
 * @param {string} script
 * @param {Set<string>} done
 */
function copyTypes(script, done) {
  if (done.has(script)) return;
  done.add(script);
  const target = typesPathOf(script);
  const text = readFileSync(script.replace(/\.js$/, '.d.ts'), 'utf8').replaceAll(
    /(?<=from |import\()["'](\.[^"']+|@wdgrid\/[^"']+)["']/g,
    (_, specifier) => {
      const imported = specifier.startsWith('.')
        ? join(dirname(script), specifier)
        : fileURLToPath(import.meta.resolve(specifier));
      copyTypes(imported, done);
      return `'./${relative(dirname(target), typesPathOf(imported)).replaceAll('\\', '/')}'`;
    },
  );
  mkdirSync(dirname(target), { recursive: true });
  writeFileSync(target.replace(/\.js$/, '.d.ts'), text);
}

/** @param {string} folder */
function descriptorsOf(folder) {
  const args = ['build', folder, '--as-file-descriptor-set', '--exclude-source-info', '-o', '-'];
  return execFileSync(process.execPath, [join(ROOT, 'node_modules/@bufbuild/buf/bin/buf'), ...args], {
    cwd: ROOT,
  });
}

const entryPoints = Object.fromEntries(
  Object.entries(ENTRIES).map(([name, path]) => [name, join(ROOT, 'packages', `${path}.js`)]),
);
const { client = '', ...ofGrid } = entryPoints;

mkdirSync(DIST, { recursive: true });
const written = new Set(['console']);
/**
 * A grid that starts meanwhile never finds half a file.
 *
 * @param {string} name
 * @param {string | Uint8Array} contents
 */
function write(name, contents) {
  writeFileSync(join(DIST, `${name}.new`), contents);
  renameSync(join(DIST, `${name}.new`), join(DIST, name));
  written.add(name);
}

// The client shares nothing with a grid, and stays a plain module that its users' own bundlers can take.
const { outputFiles } = await build({
  entryPoints: [client],
  bundle: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  plugins: [othersStayOutside],
  write: false,
});
write('client.js', outputFiles[0]?.contents ?? '');

const { script, inputs } = await bundleGrid(ofGrid);
write('grid.cjs', script);
write('build-id.txt', createHash('sha1').update(script).digest('hex'));
write('history-worker.js', "import { runHistoryWorker } from './worker.js';\n\nawait runHistoryWorker();\n");
write('THIRD-PARTY-LICENSES.txt', licencesOf([...inputs, ...IN_CONSOLE]));
for (const name of ['load.js', 'run-keeper.cjs'])
  write(name, readFileSync(join(ROOT, 'scripts/bundle', name)));

rmSync(join(DIST, 'grid.cache'), { force: true });
/** @type {typeof import('./bundle/load.js')} */
const { entries, createCodeCache } = await import(pathToFileURL(join(DIST, 'load.js')).href);

// The entries share one script, so that a plugin's classes are the grid's own.
for (const [name, run] of Object.entries(entries)) {
  const names = Object.keys(run()).join(', ');
  if (name === 'keeper') continue;
  write(
    `${name}.js`,
    `import { entries } from './load.js';\n\nexport const { ${names} } = entries.${name}();\n`,
  );
}
write('grid.cache', createCodeCache());

for (const name of readdirSync(DIST)) if (!written.has(name)) rmSync(join(DIST, name), { recursive: true });
cpSync(join(ROOT, 'packages/console/dist'), join(DIST, 'console'), { recursive: true });
cpSync(join(ROOT, 'packages/node-agent/dist/page-script.txt'), join(DIST, 'page-script.txt'));
// Joined, two descriptor sets are one. The health package's own descriptors are not valid enough for `buf curl`.
writeFileSync(
  join(DIST, 'descriptors.binpb'),
  Buffer.concat(['proto', 'node_modules/grpc-health-check/proto'].map(descriptorsOf)),
);
const done = new Set();
for (const name of ['index', 'http', 'client']) copyTypes(entryPoints[name] ?? '', done);
