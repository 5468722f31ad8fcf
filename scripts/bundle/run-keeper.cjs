// What a keeper runs once its agent has gone. Its release may have been removed by then, so it gets this script as its
// standard input, and `grid.cjs` as the open file 4.
const { readFileSync } = require('node:fs');
const { runInThisContext } = require('node:vm');

const GRID = '/proc/self/fd/4';
/** @type {{ exports: Record<string, () => { runKeeper(): Promise<void> }> }} */
const bundle = { exports: {} };
runInThisContext(readFileSync(GRID, 'utf8'))(bundle, require, undefined, `file://${GRID}`);
void bundle.exports.keeper?.().runKeeper();
