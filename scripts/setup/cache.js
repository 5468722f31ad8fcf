import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

const CACHE = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'wdgrid');

/**
 * A folder in the user's cache that `fill` fills once for each `version`.
 *
 * @param {string} name
 * @param {string | Buffer} version
 * @param {(dir: string) => void} fill
 */
export function cached(name, version, fill) {
  const dir = join(CACHE, `${name}-${createHash('sha256').update(version).digest('hex').slice(0, 12)}`);
  const mark = join(dir, '.complete');
  if (existsSync(mark)) return dir;
  console.error(`Fetching ${name} into ${dir}`);
  rmSync(dir, { recursive: true, force: true });
  mkdirSync(dir, { recursive: true });
  fill(dir);
  writeFileSync(mark, '');
  return dir;
}
