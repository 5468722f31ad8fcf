import type { ValueType } from './value-types.js';

/** `client` stands for the commands that ask a running grid. */
export type Role = 'standalone' | 'gateway' | 'agent' | 'client' | 'replay';

export interface Setting<T = unknown> {
  /** `section.key`, as in a file. */
  readonly path: string;
  /** Without dashes. By default, the key. */
  readonly flag?: string;
  readonly short?: string;
  /** The variable that docker-selenium has for it, perhaps one for each role. */
  readonly variables?: string | { readonly [Each in Role]?: string };
  readonly roles: readonly Role[];
  readonly type: ValueType<T>;
  readonly default?: T;
  /** Says what the default is, where that is not a fixed value. */
  readonly help: string;
}

export const SERVERS = ['standalone', 'gateway', 'agent'] as const;
export const WITH_GATEWAY = ['standalone', 'gateway'] as const;
export const WITH_NODE = ['standalone', 'agent'] as const;
export const CLIENTS = ['client', 'replay'] as const;
export const WITH_CLIENTS = [...SERVERS, ...CLIENTS] as const;
export const DATA_READERS = [...WITH_GATEWAY, 'replay'] as const;

export function flagOf({ flag, path }: Pick<Setting, 'flag' | 'path'>): string {
  return flag ?? path.slice(path.indexOf('.') + 1);
}

/** Best first: ours, Selenium Grid's, docker-selenium's. */
export function variablesOf({ path, variables }: Pick<Setting, 'path' | 'variables'>, role: Role): string[] {
  const name = path.toUpperCase().replaceAll(/[.-]/g, '_');
  // Other programs own names such as KAFKA_PASSWORD, so only Grid's sections are read without a prefix.
  const isGridSection =
    /^(?:server|node|relay|router|network|distributor|sessionqueue|logging|events)\./.test(path);
  const docker = typeof variables === 'string' ? variables : variables?.[role];
  return [`WDGRID_${name}`, ...(isGridSection ? [name] : []), ...(docker ? [docker] : [])];
}
