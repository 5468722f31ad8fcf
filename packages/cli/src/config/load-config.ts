import { UsageError } from '../usage-error.js';
import { fileSource } from './file-source.js';
import { IGNORED } from './ignored.js';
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
  const sources = [
    flagSource(flags),
    environmentSource(env, role),
    ...(await Promise.all(files.map(fileSource))),
  ];
  // One file can serve every role: what is for another role is passed over.
  const findAll = (setting: Setting) =>
    setting.roles.includes(role) ? sources.flatMap((source) => source(setting) ?? []) : [];
  const entries = Object.entries<Setting>(SETTINGS).map(([name, setting]) => [
    name,
    resolve(setting, findAll(setting)),
  ]);
  const warnings = IGNORED.flatMap((setting) =>
    findAll(setting)
      .slice(0, 1)
      .map(({ origin }) => `${origin} is ignored: ${setting.help}`),
  );
  return { ...Object.fromEntries(entries), warnings };
}

function resolve(
  { type, default: fallback }: Setting,
  found: readonly NonNullable<ReturnType<Source>>[],
): unknown {
  const values = found.slice(0, type.addsUp ? undefined : 1).map(({ raw, origin }) => {
    try {
      return type.parse(raw);
    } catch (error) {
      throw error instanceof ValueError ? new UsageError(`${origin}: ${error.message}`) : error;
    }
  });
  return (type.addsUp && values.length > 0 ? values.flat() : values[0]) ?? fallback;
}
