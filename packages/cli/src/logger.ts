import { destination, type Logger, pino, stdTimeFunctions } from 'pino';
import type { Config } from './config/settings.js';

/** Readable on a terminal, JSON lines otherwise. Writes are synchronous, so a crash loses none. */
export async function createLogger({ logLevel: level }: Config): Promise<Logger> {
  if (!process.stdout.isTTY) {
    const formatters = { level: (label: string) => ({ level: label }) };
    return pino({ level, formatters, timestamp: stdTimeFunctions.isoTime }, destination({ sync: true }));
  }
  const { build: pretty } = await import('pino-pretty');
  const messageFormat = (line: Record<string, unknown>) => printable(String(line.msg));
  return pino(
    { level, base: null },
    pretty({ sync: true, singleLine: true, translateTime: 'SYS:HH:MM:ss', messageFormat }),
  );
}

/** One line that a terminal will not take for commands. */
export function printable(text: string): string {
  return text.replaceAll(/\s*[\r\n]+\s*/g, ' ').replaceAll(/\p{Cc}/gu, '\uFFFD');
}
