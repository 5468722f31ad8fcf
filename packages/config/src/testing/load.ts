import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Command } from 'commander';
import { onTestFinished } from 'vitest';
import { addFlags } from '../flags.js';
import { loadConfig } from '../load-config.js';

/** The flags that name a config file with this content. */
export function file(content, name = 'grid.toml') {
  const dir = mkdtempSync(join(tmpdir(), 'wdg-'));
  onTestFinished(() => rmSync(dir, { recursive: true }));
  writeFileSync(join(dir, name), content);
  return ['--config', join(dir, name)];
}

export function load(args, { role = 'standalone', env = {}, hasPlugins = false } = {}) {
  const command = new Command().exitOverride();
  const readFlags = addFlags(command, role);
  command.parse(args, { from: 'user' });
  return loadConfig(role, { ...readFlags(), env, hasPlugins });
}

/** What a config says of where it came from, and not of the grid. */
export const sourcesOf = ({ origins, files, lookUp, reload }) => ({ origins, files, lookUp, reload });
