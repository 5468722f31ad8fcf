import { flagOf, type Role, type Setting, variableNameOf, variablesOf } from '../settings/setting.js';

/** A setting's raw value. `origin` says where it stood, for messages. */
export interface Given {
  readonly raw: unknown;
  readonly origin: string;
}

/** A place that may hold values of a setting, best first. */
export type Source = (setting: Pick<Setting, 'path' | 'flag' | 'variables'>) => readonly Given[];

/** `values` is keyed by flag name. */
export function flagSource(values: ReadonlyMap<string, unknown>): Source {
  return (setting) => {
    const raw = values.get(flagOf(setting));
    return raw === undefined ? [] : [{ raw, origin: `--${flagOf(setting)}` }];
  };
}

/** Kubernetes gives each pod a variable such as SE_HUB_PORT=tcp://10.0.0.1:4444 for each Service. */
export const isServiceLink = (name: string, value: string) =>
  /_SERVICE_(?:HOST|PORT)(?:_|$)|_PORT_\d+_(?:TCP|UDP|SCTP)/.test(name) ||
  (name.endsWith('_PORT') && /^(?:tcp|udp|sctp):\/\//.test(value));

/** An empty variable counts as unset, as templates leave them. */
export function environmentSource(env: NodeJS.ProcessEnv, role: Role): Source {
  return (setting) => {
    const found = variablesOf(setting, role).flatMap((origin) => {
      const value = env[origin] ?? '';
      // Selenium Grid lets its own variables name another, as in SERVER_PORT=$PORT.
      const other =
        value.startsWith('$') && origin === variableNameOf(setting.path) ? env[value.slice(1)] : undefined;
      const raw = other ?? value;
      return raw === '' || isServiceLink(origin, raw) ? [] : [{ raw, origin }];
    });
    return found.slice(0, 1);
  };
}

/** For values that were worked out from names of another shape. */
export function listSource(values: readonly GivenAt[]): Source {
  return ({ path }) => values.filter((value) => value.path === path);
}

/** A value, with the path of the setting that it is for. */
export type GivenAt = Given & { readonly path: string };
