import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

// The build bundles this file into `dist/` of the `wdgrid` package, beside what these name.
const beside = (path: string) => fileURLToPath(new URL(path, import.meta.url));

export const VERSION: string = JSON.parse(readFileSync(beside('../package.json'), 'utf8')).version;
export const CONSOLE_DIR = beside('console');
export const PAGE_SCRIPT_FILE = beside('page-script.txt');
export const DESCRIPTORS_FILE = beside('descriptors.binpb');
export const HISTORY_WORKER_FILE = beside('history-worker.js');
/** The keeper of an earlier release runs this file of a later one, so its name and its variables stay. */
export const KEEPER_FILE = beside('run-keeper.js');

/** Differs for each build. */
export const readBuildId = () => readFileSync(beside('build-id.txt'), 'utf8');
