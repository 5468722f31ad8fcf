import { readFile, stat } from 'node:fs/promises';
import { messageOf, objectOf } from '@wdgrid/webdriver';
import { parse as parseToml, TomlError } from 'smol-toml';
import { UsageError } from '../usage-error.js';
import type { Tables } from './table-source.js';

const MAX_FILE_BYTES = 16 * 1024 * 1024;

/** Reads a TOML or JSON file. */
export async function readTables(file: string): Promise<Tables> {
  return parse(file, await readText(file));
}

async function readText(file: string): Promise<string> {
  try {
    if ((await stat(file)).size > MAX_FILE_BYTES)
      throw new Error(`it is larger than ${MAX_FILE_BYTES} bytes`);
    return decode(await readFile(file)).replaceAll(/\r\n?/g, '\n');
  } catch (error) {
    throw new UsageError(`Cannot read the config file ${file}: ${messageOf(error)}`);
  }
}

/** Windows editors write UTF-16, with or without a mark, and Windows-1252. TextDecoder drops the mark. */
function decode(bytes: Buffer): string {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || second === 0) return new TextDecoder('utf-16le').decode(bytes);
  if ((first === 0xfe && second === 0xff) || first === 0) return new TextDecoder('utf-16be').decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder('windows-1252').decode(bytes);
  }
}

/** A parser's message goes on to quote the file, which may hold secrets. */
function parse(file: string, content: string): Record<string, unknown> {
  try {
    const parsed: unknown = /^\s*\{/.test(content) ? JSON.parse(content) : parseToml(content);
    return objectOf(parsed);
  } catch (error) {
    if (error instanceof TomlError) {
      throw new UsageError(
        `${file}, line ${error.line}, column ${error.column}: ${error.message.split('\n')[0]}`,
      );
    }
    const position = /at position (\d+)/.exec(messageOf(error))?.[1];
    const line = position && `, line ${content.slice(0, Number(position)).split('\n').length}`;
    throw new UsageError(`${file}${line ?? ''}: it is not valid JSON`);
  }
}
