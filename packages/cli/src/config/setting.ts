import type { ValueType } from './value-types.js';

export type Role = 'standalone' | 'gateway' | 'agent';

export interface Setting<T = unknown> {
  /** `section.key`, as in a file. */
  readonly path: string;
  /** Without dashes. By default, the key. */
  readonly flag?: string;
  readonly short?: string;
  readonly roles: readonly Role[];
  readonly type: ValueType<T>;
  readonly default?: T;
  /** Says what the default is, where that is not a fixed value. */
  readonly help: string;
}

export const ALL = ['standalone', 'gateway', 'agent'] as const;
export const WITH_GATEWAY = ['standalone', 'gateway'] as const;
export const WITH_NODE = ['standalone', 'agent'] as const;

export function flagOf({ flag, path }: Setting): string {
  return flag ?? path.slice(path.indexOf('.') + 1);
}

export function variableOf({ path }: Setting): string {
  return `WDGRID_${path.toUpperCase().replaceAll(/[.-]/g, '_')}`;
}
