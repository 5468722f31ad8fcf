import { choice, gridBoolean, text } from '../values/value-types.js';
import { SERVERS, type Setting } from './setting.js';

const LOG_LEVELS = {
  trace: 'trace',
  debug: 'debug',
  info: 'info',
  warn: 'warn',
  error: 'error',
  silent: 'silent',
  ALL: 'trace',
  FINEST: 'trace',
  FINER: 'trace',
  FINE: 'debug',
  CONFIG: 'info',
  WARNING: 'warn',
  SEVERE: 'error',
  OFF: 'silent',
} as const;

export const LOGGING = {
  logLevel: {
    path: 'logging.log-level',
    roles: SERVERS,
    variables: 'SE_LOG_LEVEL',
    type: { ...choice('level', LOG_LEVELS), coerce: () => 'info' as const },
    default: 'info',
    help: "trace, debug, info, warn, error or silent; Java's names work too",
  },
  logFile: {
    path: 'logging.log-file',
    flag: 'log',
    roles: SERVERS,
    type: text('file'),
    help: 'Append logs to this file. Default: standard output',
  },
  structuredLogs: {
    path: 'logging.structured-logs',
    roles: SERVERS,
    variables: 'SE_STRUCTURED_LOGS',
    type: gridBoolean,
    default: false,
    help: 'Write JSON lines, even to a terminal',
  },
  plainLogs: {
    path: 'logging.plain-logs',
    roles: SERVERS,
    variables: 'SE_PLAIN_LOGS',
    type: gridBoolean,
    help: 'Write readable lines. Default: only to a terminal',
  },
  tracing: {
    path: 'logging.tracing',
    roles: SERVERS,
    variables: 'SE_ENABLE_TRACING',
    type: gridBoolean,
    default: true,
    help: 'Export OpenTelemetry spans, if the OTEL_* variables say where to',
  },
  httpLogs: {
    path: 'logging.http-logs',
    roles: SERVERS,
    variables: 'SE_HTTP_LOGS',
    type: gridBoolean,
    default: false,
    help: 'Log each HTTP exchange, with credentials masked and without bodies',
  },
} as const satisfies Record<string, Setting>;
