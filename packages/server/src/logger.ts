import type { Config } from '@wdgrid/config';
import { printable } from '@wdgrid/history';
import { type DestinationStream, destination, type Logger, pino, stdTimeFunctions } from 'pino';

/** What is kept while the output cannot be written. Later lines are dropped. */
const MAX_UNWRITTEN_BYTES = 1024 * 1024;
const MAX_BATCH_LENGTH = 16 * 1024;

/** Readable on a terminal, JSON lines otherwise. Lines are written before the process does any other I/O, so an uncaught error loses none. */
export async function createLogger(
  { logLevel: level, logFile, structuredLogs, plainLogs }: Config,
  mixin?: (line: object) => object,
): Promise<Logger> {
  const isTerminal = logFile === undefined && process.stdout.isTTY === true;
  const output = destination({ dest: logFile ?? 1, sync: true, mkdir: true, maxLength: MAX_UNWRITTEN_BYTES });
  // A full disk must not end the sessions.
  output.on('error', () => {});
  if (structuredLogs || !(plainLogs ?? isTerminal)) {
    const formatters = { level: (label: string) => ({ level: label }) };
    return pino({ level, formatters, mixin, timestamp: stdTimeFunctions.isoTime }, inBatches(output));
  }
  const { build: pretty } = await import('pino-pretty');
  const messageFormat = (line: Record<string, unknown>) => printable(String(line.msg));
  const colours = isTerminal ? {} : { colorize: false };
  return pino(
    { level, base: null, mixin },
    pretty({
      destination: output,
      singleLine: true,
      translateTime: 'SYS:HH:MM:ss',
      messageFormat,
      ...colours,
    }),
  );
}

/** The events of one append are applied together, and their lines take one write. */
function inBatches(output: DestinationStream): DestinationStream {
  let pending = '';
  const flush = () => {
    if (pending) output.write(pending);
    pending = '';
  };
  process.on('exit', flush);
  return {
    write(line) {
      if (!pending) process.nextTick(flush);
      pending += line;
      if (pending.length > MAX_BATCH_LENGTH) flush();
    },
  };
}
