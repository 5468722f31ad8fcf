import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { checkVersion, LogError } from '../event-log.js';
import { hasCode, writeAtomically } from './files.js';

/** Covers the names of the files and the framing of their lines. */
const LAYOUT_VERSION = 1;
const FILE = 'format.json';

/** Returns false if the folder has no version yet. Throws if this release cannot read it. */
export async function checkLayoutVersion(dir: string): Promise<boolean> {
  const path = join(dir, FILE);
  const text = await readFile(path, 'utf8').catch((error: unknown) => {
    if (hasCode(error, 'ENOENT')) return undefined;
    throw error;
  });
  if (text === undefined) return false;
  const version = Number(/"version":\s*(\d+)/.exec(text)?.[1]);
  if (Number.isNaN(version)) throw new LogError(`${path} is damaged: it should hold {"version":N}`);
  checkVersion(dir, version, LAYOUT_VERSION);
  return true;
}

export function writeLayoutVersion(dir: string): Promise<void> {
  return writeAtomically(join(dir, FILE), `{"version":${LAYOUT_VERSION}}\n`);
}
