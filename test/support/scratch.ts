import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';

/** A folder that lasts for the current test. */
export function scratchDir() {
  const dir = mkdtempSync(join(tmpdir(), 'wdg-'));
  onTestFinished(() => rmSync(dir, { recursive: true, force: true, maxRetries: 5 }));
  return dir;
}

export function scratchFile(name, content) {
  const file = join(scratchDir(), name);
  writeFileSync(file, content);
  return file;
}
