import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

// The build bundles this file into `dist/` of the `wdgrid` package, beside what these name.
const beside = (path: string) => fileURLToPath(new URL(path, import.meta.url));

export const VERSION: string = JSON.parse(readFileSync(beside('../package.json'), 'utf8')).version;
export const CONSOLE_DIR = beside('console');
export const PAGE_SCRIPT_FILE = beside('page-script.txt');
export const DESCRIPTORS_FILE = beside('descriptors.binpb');
export const HISTORY_WORKER_FILE = beside('history-worker.js');
export const KEEPER_FILES = { script: beside('run-keeper.cjs'), bundle: beside('grid.cjs') };

/** Differs for each build. */
export const readBuildId = () => readFileSync(beside('build-id.txt'), 'utf8');
