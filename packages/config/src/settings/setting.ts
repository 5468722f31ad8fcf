import type { ValueType } from '../values/value-types.js';

/** `client` stands for the commands that ask a running grid. */
export type Role = 'standalone' | 'gateway' | 'agent' | 'client' | 'replay';

type Names = string | readonly string[];

export interface Setting<T = unknown> {
  /** `section.key`, as in a file. */
  readonly path: string;
  /** Without dashes. By default, the key. */
  readonly flag?: string;
  readonly short?: string;
  /** The variables that docker-selenium has for it, best first. They may differ by role. */
  readonly variables?: Names | { readonly [Each in Role]?: Names };
  readonly roles: readonly Role[];
  readonly type: ValueType<T>;
  readonly default?: T;
  /** The grid is less safe without it, so a mistake in its name or value stops the start. */
  readonly protects?: true;
  /** Says what the default is, where that is not a fixed value. */
  readonly help: string;
}

export const SERVERS = ['standalone', 'gateway', 'agent'] as const;
export type ServerRole = (typeof SERVERS)[number];
export const WITH_GATEWAY = ['standalone', 'gateway'] as const;
export const WITH_NODE = ['standalone', 'agent'] as const;
export const CLIENTS = ['client', 'replay'] as const;
export const WITH_CLIENTS = [...SERVERS, ...CLIENTS] as const;
export const DATA_READERS = [...WITH_GATEWAY, 'replay'] as const;

export function flagOf({ flag, path }: Pick<Setting, 'flag' | 'path'>): string {
  return flag ?? path.slice(path.indexOf('.') + 1);
}

/** Other programs own names such as KAFKA_PASSWORD, so only Selenium Grid's sections are read without a prefix. */
const GRID_SECTION =
  /^(?:server|node|relay|router|network|distributor|sessionqueue|sessions|logging|events)\./;

export const variableNameOf = (path: string) => path.toUpperCase().replaceAll(/[.-]/g, '_');

/** Best first: ours, Selenium Grid's, docker-selenium's. */
export function variablesOf(
  { path, variables = [] }: Pick<Setting, 'path' | 'variables'>,
  role: Role,
): string[] {
  const name = variableNameOf(path);
  const docker = typeof variables === 'string' || 'length' in variables ? variables : (variables[role] ?? []);
  return [`WDGRID_${name}`, ...(GRID_SECTION.test(path) ? [name] : []), ...[docker].flat()];
}
