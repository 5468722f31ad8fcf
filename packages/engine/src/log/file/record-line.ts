import { crc32 } from 'node:zlib';
import type { LogRecord } from '../event-log.js';

/** The key under which a line holds its payload. */
export type LineKind = 'event' | 'snapshot';

const CRC_DIGITS = 8;
const checksum = (payload: string | Uint8Array) => crc32(payload).toString(16).padStart(CRC_DIGITS, '0');
const head = (kind: LineKind, offset: number, crc: string) => `{"offset":${offset},"crc":"${crc}","${kind}":`;

/** A line is JSON, so that `jq` reads it. The checksum covers the payload's bytes as they stand in it. */
export function encodeLine(kind: LineKind, { offset, payload }: LogRecord): string {
  return `${head(kind, offset, checksum(payload))}${payload}}\n`;
}

/** Takes a line without its line break. Returns nothing unless it is exactly the record at this offset. */
export function decodeLine(kind: LineKind, offset: number, line: Buffer): LogRecord | undefined {
  const start = head(kind, offset, '').length + CRC_DIGITS;
  const payload = line.subarray(start, -1);
  const isIntact =
    line.at(-1) === 0x7d && line.toString('latin1', 0, start) === head(kind, offset, checksum(payload));
  return isIntact ? { offset, payload: payload.toString() } : undefined;
}
