import { ALL, type Setting } from '../setting.js';
import { choice } from '../value-types.js';

const LOG_LEVELS = {
  ...{ trace: 'trace', debug: 'debug', info: 'info', warn: 'warn', error: 'error', silent: 'silent' },
  ...{ ALL: 'trace', FINEST: 'trace', FINER: 'trace', FINE: 'debug', CONFIG: 'info' },
  ...{ WARNING: 'warn', SEVERE: 'error', OFF: 'silent' },
} as const;

export const LOGGING = {
  logLevel: {
    path: 'logging.log-level',
    roles: ALL,
    type: choice('level', LOG_LEVELS),
    default: 'info',
    help: "trace, debug, info, warn, error or silent; Java's names work too",
  },
} as const satisfies Record<string, Setting>;
