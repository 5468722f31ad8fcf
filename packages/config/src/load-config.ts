import { checkKeys } from './checks/keys.js';
import {
  checkCombinations,
  checkForeignSettings,
  checkOutranked,
  noteOtherRoles,
} from './checks/settings.js';
import { checkVariables } from './checks/variables.js';
import { Diagnostics } from './diagnostics.js';
import { resolve } from './resolve.js';
import { JAVA_OPTIONS } from './selenium/ignored.js';
import { type Role, SERVERS, type Setting } from './settings/setting.js';
import { ALL_SETTINGS, type Config, hasContainers, SETTINGS } from './settings/settings.js';
import { readTables } from './sources/config-file.js';
import { containerVariablesIn } from './sources/container-variables.js';
import { translateDockerVariables } from './sources/docker-variables.js';
import { javaOptionsIn, readJavaOptions } from './sources/java-options.js';
import { otelVariablesOf, SELENIUM_OTEL_VARIABLES } from './sources/otel-variables.js';
import { environmentSource, flagSource, listSource, type Source } from './sources/source.js';
import { type Tables, tableSource, tablesOfAssignments } from './sources/tables.js';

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
  const { env } = input;
  const diagnostics = new Diagnostics();
  const given = [
    ['--set', tablesOfAssignments(input.assignments ?? [])],
    ['settings', input.tables ?? {}],
  ] as const;
  const files = await Promise.all(
    input.files.map(async (file) => [file, await readTables(file, diagnostics)] as const),
  );
  const docker = translateDockerVariables(env, role);
  const above = [
    flagSource(input.flags),
    ...given.map(([origin, tables]) => tableSource(origin, tables)),
    environmentSource(env, role),
  ];
  const ofJvm = above.flatMap((source) => source(JAVA_OPTIONS));
  const javaOptions = ofJvm.flatMap((options) => readJavaOptions(options, diagnostics));
  const sources = [
    ...above,
    listSource([...javaOptions, ...docker.values]),
    ...files.map(([origin, tables]) => tableSource(origin, tables)),
    tableSource('defaults', input.defaults ?? {}),
  ];
  const findAll: Source = (setting) => sources.flatMap((source) => source(setting));
  const findForRole = (setting: Setting) => (setting.roles.includes(role) ? findAll(setting) : []);

  const isServer = SERVERS.some((each) => each === role);
  const hasPlugins = input.hasPlugins === true || findAll(SETTINGS.plugins).length > 0;
  // Commands that load no plugins cannot know which sections those have.
  for (const [origin, tables] of [...given, ...files])
    checkKeys(origin, tables, diagnostics, hasPlugins || !isServer);
  for (const { origin, path } of javaOptions)
    checkKeys(origin, tablesOfAssignments([`${path}=`]), diagnostics, hasPlugins || !isServer);
  checkForeignSettings(findForRole, diagnostics);

  const resolved = Object.entries<Setting>(SETTINGS).map(([name, setting]) => ({
    name,
    path: setting.path,
    ...resolve(setting, findForRole(setting), diagnostics),
  }));
  const values = Object.fromEntries(resolved.map(({ name, value }) => [name, value])) as Config;
  const forContainers = hasContainers(values) ? containerVariablesIn(env) : [];
  if (isServer) {
    checkVariables(
      {
        env,
        role,
        used: new Set([
          ...docker.used,
          ...SELENIUM_OTEL_VARIABLES,
          ...forContainers,
          ...(role === 'gateway' ? [] : values.vncEnvVars),
        ]),
        hasPlugins,
      },
      diagnostics,
    );
    checkOutranked(findForRole, diagnostics);
    noteOtherRoles(role, files, diagnostics);
    checkCombinations(values, env, diagnostics);
  }
  return {
    ...values,
    ...diagnostics.conclude(values.strictConfig),
    origins: Object.fromEntries(resolved.flatMap(({ path, origin }) => (origin ? [[path, origin]] : []))),
    files: input.files,
    otelVariables: otelVariablesOf(
      env,
      [env.SE_OTEL_JVM_ARGS ?? '', ...ofJvm.map(({ raw }) => raw)].flatMap(javaOptionsIn),
    ),
    containerVariables: forContainers.map((name) => `${name}=${env[name]}`),
    reload: () => loadConfig(role, input),
    lookUp(section, key) {
      const path = `${section}.${key}`;
      const known = ALL_SETTINGS.find((setting) => setting.path === path);
      return (
        findAll(known ?? { path, flag: '' })[0]?.raw ??
        (typeof known?.default === 'function' ? undefined : known?.default)
      );
    },
  };
}
