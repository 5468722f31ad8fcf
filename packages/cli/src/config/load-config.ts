import { UsageError } from '../usage-error.js';
import { readTables } from './file-source.js';
import { IGNORED } from './ignored.js';
import type { Role, Setting } from './setting.js';
import { ALL_SETTINGS, type Config, SETTINGS } from './settings.js';
import { environmentSource, flagSource, type Source } from './source.js';
import { checkKeys, type Tables, tableSource, tablesOfAssignments } from './table-source.js';
import { ValueError } from './value-types.js';

export interface ConfigInput {
  readonly flags: ReadonlyMap<string, unknown>;
  /** `section.key=value`, from `--set`. */
  readonly assignments?: readonly string[];
  readonly tables?: Tables;
  readonly env: NodeJS.ProcessEnv;
  readonly files: readonly string[];
  /** In place of the settings' own. */
  readonly defaults?: Tables;
  /** Whether there are plugins besides those that the configuration names. Sections of their own are then no mistake. */
  readonly hasPlugins?: boolean;
}

/** Flags outrank the environment, which outranks files, the first file first. */
export async function loadConfig(role: Role, input: ConfigInput): Promise<Config> {
  const given = [
    ['--set', tablesOfAssignments(input.assignments ?? [])],
    ['settings', input.tables ?? {}],
  ] as const;
  const files = await Promise.all(input.files.map(async (file) => [file, await readTables(file)] as const));
  const sources = [
    flagSource(input.flags),
    ...given.map(([origin, tables]) => tableSource(origin, tables)),
    environmentSource(input.env, role),
    ...files.map(([origin, tables]) => tableSource(origin, tables)),
    tableSource('defaults', input.defaults ?? {}),
  ];
  const findAll = (setting: Parameters<Source>[0]) => sources.flatMap((source) => source(setting) ?? []);
  const hasPlugins = input.hasPlugins === true || findAll(SETTINGS.plugins).length > 0;
  // Commands that load no plugins cannot know which sections those have.
  for (const [origin, tables] of [...given, ...files])
    checkKeys(origin, tables, hasPlugins || role === 'client' || role === 'replay');

  // One file can serve every role: what is for another role is passed over.
  const findForRole = (setting: Setting) => (setting.roles.includes(role) ? findAll(setting) : []);
  const entries = Object.entries<Setting>(SETTINGS).map(([name, setting]) => [
    name,
    resolve(setting, findForRole(setting)),
  ]);
  const warnings = IGNORED.flatMap((setting) =>
    findForRole(setting)
      .slice(0, 1)
      .map(({ origin }) => `${origin} is ignored: ${setting.help}`),
  );
  const lookUp = (section: string, key: string) => {
    const path = `${section}.${key}`;
    const known = ALL_SETTINGS.find((setting) => setting.path === path);
    return (
      findAll(known ?? { path, flag: '' })[0]?.raw ??
      (typeof known?.default === 'function' ? undefined : known?.default)
    );
  };
  return { ...Object.fromEntries(entries), warnings, lookUp };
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
