import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { ROOT } from './docs.js';

/** Runs a module's text in the checkout, where `wdgrid` is the built package. It must exit by itself. */
export async function runScript(text) {
  const options = { cwd: ROOT, timeout: 100_000 };
  return (await promisify(execFile)(process.execPath, ['--input-type=module', '--eval', text], options))
    .stdout;
}
