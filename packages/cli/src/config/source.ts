import { flagOf, type Role, type Setting, variablesOf } from './setting.js';

/** A place that may hold a setting's raw value. `origin` names it in errors. */
export type Source = (
  setting: Pick<Setting, 'path' | 'flag' | 'variables'>,
) => { readonly raw: unknown; readonly origin: string } | undefined;

/** `values` is keyed by flag name. */
export function flagSource(values: ReadonlyMap<string, unknown>): Source {
  return (setting) => {
    const raw = values.get(flagOf(setting));
    return raw === undefined ? undefined : { raw, origin: `--${flagOf(setting)}` };
  };
}

/** An empty variable counts as unset, as templates leave them. */
export function environmentSource(env: NodeJS.ProcessEnv, role: Role): Source {
  return (setting) => {
    const origin = variablesOf(setting, role).find((name) => env[name]);
    return origin === undefined ? undefined : { raw: env[origin], origin };
  };
}
