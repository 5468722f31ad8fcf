// Bundles the grid into one script, with the libraries that a launch needs. Finding, reading and compiling their
// hundreds of files would be most of a launch.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { ROOT } from '../setup/run.js';

/** These load late or never, and some read files beside their own. */
const OUTSIDE = [
  '@grpc/proto-loader',
  '@opentelemetry/*',
  'aws4fetch',
  'graphql',
  'import-meta-resolve',
  'libsql',
  'pino-pretty',
  'selfsigned',
  'yauzl',
  'yazl',
];
/**
 * dockerode's parts for SSH and for building images. SSH's library tries a compiler when it is installed, so dockerode is
 * bundled without them, and is no dependency of the package.
 */
const LEFT_OUT = /^(?:ssh2|split-ca|tar-fs|@balena\/dockerignore|\.\/session|\.\/buildkit)$/;
const ONLY_ESM = ['import-meta-resolve'];

/** What the workspaces load through `createRequire`, which a bundler cannot follow. */
const REQUIRED = [
  'kafkajs/src/network/requestQueue/index.js',
  ...['bucketGenerators', 'counter', 'gauge', 'histogram', 'registry'].map(
    (name) => `prom-client/lib/${name}.js`,
  ),
  ...['api/api-connect', 'dispatcher/pool', 'dispatcher/proxy-agent'].map((name) => `undici/lib/${name}.js`),
];

const GRPC_FOLDER = `require('node:path').dirname(require('node:module').createRequire(bundleUrl).resolve('@grpc/grpc-js'))`;

const CREATE_REQUIRE = `
const bundled = { ${REQUIRED.map((name) => `'${name}': () => require('${name}')`).join(', ')} };
export function createRequire(url) {
  const outside = require('node:module').createRequire(url);
  return Object.assign((name) => (bundled[name] ?? outside)(name), outside);
}`;

/** @type {import('esbuild').Plugin} */
const asScript = {
  name: 'as-script',
  setup(bundler) {
    bundler.onResolve({ filter: /^node:module$/ }, ({ namespace, resolveDir }) =>
      namespace === 'file' && isOurs(resolveDir) ? { path: 'module', namespace: 'bundled' } : undefined,
    );
    bundler.onLoad({ filter: /^/, namespace: 'bundled' }, () => ({
      contents: CREATE_REQUIRE,
      resolveDir: ROOT,
    }));
    bundler.onResolve({ filter: LEFT_OUT }, ({ path, importer }) =>
      /docker(?:ode|-modem)/.test(importer) ? { path, namespace: 'left-out' } : undefined,
    );
    // split-ca comes without a licence text, and Node reads a file of several certificates by itself.
    bundler.onLoad({ filter: /^/, namespace: 'left-out' }, ({ path }) => ({
      contents: `module.exports = ${path === 'split-ca' ? "(file) => require('node:fs').readFileSync(file)" : '{}'};`,
    }));
    // grpc-js reads `.proto` files of its own for some load balancers.
    bundler.onLoad({ filter: /grpc-js.build.src.\w+\.js$/ }, ({ path }) => ({
      contents: readFileSync(path, 'utf8').replaceAll('__dirname', GRPC_FOLDER),
    }));
    // Any other `import()` becomes a `require`, which cannot load a plugin or an ES module.
    const ofModule = new RegExp(`\\bimport\\((?=\\s*(?:[^\\s'"]|['"](?:${ONLY_ESM.join('|')})['"]))`, 'g');
    bundler.onLoad({ filter: /\.js$/ }, ({ path }) =>
      isOurs(path) ? { contents: readFileSync(path, 'utf8').replace(ofModule, 'importModule(') } : undefined,
    );
  },
};

/** @param {string} path */
const isOurs = (path) =>
  ['packages', 'proto'].some((folder) => path.startsWith(join(ROOT, folder))) &&
  !path.slice(ROOT.length).includes('node_modules');

/**
 * Gives the script that `load.js` runs, and the files that went into it, relative to the root.
 *
 * @param {Record<string, string>} entryPoints
 */
export async function bundleGrid(entryPoints) {
  const entries = Object.entries(entryPoints).map(
    ([name, path]) => `${name}: () => require(${JSON.stringify(path)})`,
  );
  const { outputFiles, metafile } = await build({
    stdin: { contents: `module.exports = { ${entries.join(', ')} };`, resolveDir: ROOT },
    absWorkingDir: ROOT,
    bundle: true,
    format: 'cjs',
    platform: 'node',
    target: 'node20',
    mainFields: ['module', 'main'],
    banner: { js: "(function (module, require, importModule, bundleUrl) { 'use strict';" },
    footer: { js: '})' },
    supported: { 'dynamic-import': false },
    define: { 'import.meta.url': 'bundleUrl' },
    external: OUTSIDE,
    plugins: [asScript],
    // V8 keeps the source in memory. Names stay, for stack traces.
    minifyWhitespace: true,
    lineLimit: 160,
    legalComments: 'none',
    metafile: true,
    write: false,
  });
  // One character beyond ASCII would double the size of the source in memory. esbuild leaves them in regular expressions.
  const script = (outputFiles[0]?.text ?? '').replace(
    /[^\0-\x7f]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  return { script, inputs: Object.keys(metafile.inputs) };
}
