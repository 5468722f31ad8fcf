// Settings that are known, and still do not do what their author may expect.
import { isTrue, objectOf } from '@wdgrid/webdriver';
import type { Diagnostics } from '../diagnostics.js';
import { IGNORED, UNSUPPORTED } from '../selenium/ignored.js';
import { type Role, type Setting, variableNameOf } from '../settings/setting.js';
import { ALL_SETTINGS, type Config, hasContainers } from '../settings/settings.js';
import type { Given } from '../sources/source.js';
import type { Tables } from '../sources/tables.js';

type Find = (setting: Setting) => readonly Given[];

export function checkForeignSettings(find: Find, diagnostics: Diagnostics): void {
  for (const setting of UNSUPPORTED) {
    const given = find(setting).find(({ raw }) => [raw].flat().length > 0);
    const alias = given?.origin.startsWith('--') ? ` or -${setting.short}` : '';
    if (given) diagnostics.refuse(`${given.origin}${alias} is not supported: ${setting.help}`);
  }
  for (const setting of IGNORED) {
    const [given] = find(setting);
    if (given) diagnostics.warn(`${given.origin} is ignored: ${setting.help}`);
  }
}

/** Selenium Grid would have taken the variable. */
export function checkOutranked(find: Find, diagnostics: Diagnostics): void {
  for (const setting of ALL_SETTINGS.filter(({ type }) => !type.addsUp)) {
    const [best, ...others] = find(setting);
    const variable = others.find(({ origin }) => origin === variableNameOf(setting.path));
    if (best?.origin.startsWith('--') && variable && String(variable.raw) !== String(best.raw))
      diagnostics.warn(`${variable.origin} is ignored: here ${best.origin} outranks it`);
  }
}

/** One file can serve every role. */
export function noteOtherRoles(
  role: Role,
  files: readonly (readonly [string, Tables])[],
  diagnostics: Diagnostics,
): void {
  const known = [...ALL_SETTINGS, ...IGNORED, ...UNSUPPORTED];
  const isOthers = (path: string) => {
    const settings = known.filter((setting) => setting.path === path);
    return settings.length > 0 && !settings.some(({ roles }) => roles.includes(role));
  };
  for (const [file, tables] of files) {
    const paths = Object.entries(tables)
      .flatMap(([section, table]) => Object.keys(objectOf(table)).map((key) => `${section}.${key}`))
      .filter(isOthers);
    if (paths.length > 0)
      diagnostics.note(`${file}: ${role} passes over ${paths.join(', ')}, which other commands read`);
  }
}

export function checkCombinations(
  config: Omit<Config, 'warnings' | 'notes' | 'origins' | 'lookUp'>,
  env: NodeJS.ProcessEnv,
  diagnostics: Diagnostics,
): void {
  if ((config.relayUrl ?? config.relayHost) && config.relayConfigs.length === 0)
    diagnostics.mistake(
      '[relay] has a url but no configs, so it offers no slot. Give configs, or SE_NODE_RELAY_BROWSER_NAME and its siblings',
    );
  if ((config.dockerUrl ?? config.dockerHost) && !hasContainers(config))
    diagnostics.warn('[docker] names an engine but has no configs, so it offers no slot');
  const started = config.vncEnvVars.filter((name) => name.startsWith('SE_START_') && isTrue(env[name]));
  if (started.length > 0 && !hasContainers(config))
    diagnostics.warn(
      `${started.join(', ')}: wdgrid starts no display and no VNC server. With all three true it offers se:vnc for a noVNC that you run on port ${config.noVncPort}`,
    );
}
