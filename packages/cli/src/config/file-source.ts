import { readFile, stat } from 'node:fs/promises';
import { isJsonObject } from '@wdgrid/webdriver';
import { parse as parseToml, TomlError } from 'smol-toml';
import { messageOf, UsageError } from '../usage-error.js';
import { IGNORED, UNSUPPORTED } from './ignored.js';
import { ALL_SETTINGS } from './settings.js';
import type { Source } from './source.js';
import { suggest } from './suggest.js';

const MAX_FILE_BYTES = 16 * 1024 * 1024;
const KNOWN_PATHS = [...ALL_SETTINGS, ...IGNORED].map(({ path }) => path);

/** Reads a TOML or JSON file. A key that no setting has is an error, so that a typo cannot go unnoticed. */
export async function fileSource(file: string): Promise<Source> {
  const values = new Map<string, unknown>();
  for (const [section, table] of Object.entries(parse(file, await readText(file)))) {
    if (!isJsonObject(table)) throw new UsageError(`${file}: ${section} stands outside any [section]`);
    if (UNSUPPORTED.has(section))
      throw new UsageError(`${file}: [${section}] is not supported: ${UNSUPPORTED.get(section)}`);
    for (const [key, raw] of Object.entries(table)) {
      const path = `${section}.${key}`;
      if (!KNOWN_PATHS.includes(path))
        throw new UsageError(`${file}: unknown key ${path}.${suggestPath(path, key)}`);
      values.set(path, raw ?? undefined);
    }
  }
  return ({ path }) =>
    values.get(path) === undefined ? undefined : { raw: values.get(path), origin: `${file}: ${path}` };
}

/** The key may be right, and in the wrong section. */
function suggestPath(path: string, key: string): string {
  const elsewhere = ALL_SETTINGS.find((setting) => setting.path.endsWith(`.${key}`));
  return suggest(path, KNOWN_PATHS) || (elsewhere ? ` Did you mean ${elsewhere.path}?` : '');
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
    return isJsonObject(parsed) ? parsed : {};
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
