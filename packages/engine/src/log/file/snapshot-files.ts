import { readFile } from 'node:fs/promises';
import type { StoredSnapshot } from '../event-log.js';
import { listOffsetFiles, type OffsetFile, offsetFile, writeAtomically } from './files.js';
import { decodeLine, encodeLine } from './record-line.js';

const SUFFIX = '.snapshot.json';

export const listSnapshots = (dir: string) => listOffsetFiles(dir, SUFFIX);

export function writeSnapshot(dir: string, snapshot: StoredSnapshot): Promise<void> {
  return writeAtomically(offsetFile(dir, snapshot.offset, SUFFIX).path, encodeLine('snapshot', snapshot));
}

/** Returns nothing if the file is damaged. */
export async function readSnapshot({ path, offset }: OffsetFile): Promise<StoredSnapshot | undefined> {
  return decodeLine('snapshot', offset, (await readFile(path)).subarray(0, -1));
}
