import type { Config, ServerRole } from '@wdgrid/config';

export interface Finding {
  /** A `fault` stops the start or costs a browser. A `warning` does neither. */
  readonly level: 'ok' | 'warning' | 'fault';
  readonly subject: string;
  /** Unless all is well, the cause and the way out. */
  readonly message: string;
}

/** What the checks of one subject say. */
export type Report = Readonly<Record<Finding['level'], (message: string) => void>>;

/** The server that would be started. */
export interface Server {
  readonly role: ServerRole;
  readonly config: Config;
}
