import { UsageError } from '../usage-error.js';
import { fileSource } from './file-source.js';
import type { Role, Setting } from './setting.js';
import { type Config, SETTINGS } from './settings.js';
import { environmentSource, flagSource, type Source } from './source.js';
import { ValueError } from './value-types.js';

export interface ConfigInput {
  readonly flags: ReadonlyMap<string, unknown>;
  readonly env: NodeJS.ProcessEnv;
  readonly files: readonly string[];
}

/** Flags outrank the environment, which outranks files, the first file first. */
export async function loadConfig(role: Role, { flags, env, files }: ConfigInput): Promise<Config> {
  const sources = [flagSource(flags), environmentSource(env), ...(await Promise.all(files.map(fileSource)))];
  const entries = Object.entries<Setting>(SETTINGS).map(([name, setting]) => [
    name,
    // One file can serve every role: what is for another role is passed over.
    resolve(setting, setting.roles.includes(role) ? sources : []),
  ]);
  return Object.fromEntries(entries);
}

function resolve(setting: Setting, sources: readonly Source[]): unknown {
  const [found] = sources.flatMap((source) => source(setting) ?? []);
  if (!found) return setting.default;
  try {
    return setting.type.parse(found.raw);
  } catch (error) {
    throw error instanceof ValueError ? new UsageError(`${found.origin}: ${error.message}`) : error;
  }
}
