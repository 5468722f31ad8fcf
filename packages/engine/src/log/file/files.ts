import { open, readdir, rename, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';

/** A file that is named after an offset. */
export interface OffsetFile {
  readonly offset: number;
  readonly path: string;
}

const NAME_DIGITS = 16;

export function offsetFile(dir: string, offset: number, suffix: string): OffsetFile {
  return { offset, path: join(dir, `${String(offset).padStart(NAME_DIGITS, '0')}${suffix}`) };
}

/** Oldest first. */
export async function listOffsetFiles(dir: string, suffix: string): Promise<OffsetFile[]> {
  return (await readdir(dir))
    .filter((name) => /^\d+$/.test(name.slice(0, NAME_DIGITS)) && name.slice(NAME_DIGITS) === suffix)
    .sort()
    .map((name) => ({ offset: Number(name.slice(0, NAME_DIGITS)), path: join(dir, name) }));
}

/** After a crash the file is whole or absent. */
export async function writeAtomically(path: string, content: string): Promise<void> {
  const draft = join(dirname(path), 'draft.tmp');
  try {
    await writeFile(draft, content, { flush: true });
    await rename(draft, path);
  } catch (error) {
    await rm(draft, { force: true });
    throw error;
  }
  await syncFolder(dirname(path));
}

/** Makes a new or renamed entry durable. Windows has no such call. */
export async function syncFolder(dir: string): Promise<void> {
  if (process.platform === 'win32') return;
  const folder = await open(dir, 'r');
  await folder.sync().finally(() => folder.close());
}

export function hasCode(error: unknown, ...codes: readonly string[]): boolean {
  return error instanceof Error && 'code' in error && codes.includes(String(error.code));
}
