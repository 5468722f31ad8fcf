import { readFile, stat } from 'node:fs/promises';
import { isJsonObject } from '@wdgrid/webdriver';
import { parse as parseToml, TomlError } from 'smol-toml';
import { messageOf, UsageError } from '../usage-error.js';
import { ALL_SETTINGS } from './settings.js';
import type { Source } from './source.js';
import { suggest } from './suggest.js';

const MAX_FILE_BYTES = 16 * 1024 * 1024;
const KNOWN_PATHS = ALL_SETTINGS.map(({ path }) => path);

/** Reads a TOML file. A key that no setting has is an error, so that a typo cannot go unnoticed. */
export async function fileSource(file: string): Promise<Source> {
  const values = new Map<string, unknown>();
  for (const [section, table] of Object.entries(parse(file, await readText(file)))) {
    if (!isJsonObject(table)) throw new UsageError(`${file}: ${section} stands outside any [section]`);
    for (const [key, raw] of Object.entries(table)) {
      const path = `${section}.${key}`;
      if (!KNOWN_PATHS.includes(path))
        throw new UsageError(`${file}: unknown key ${path}.${suggest(path, KNOWN_PATHS)}`);
      values.set(path, raw);
    }
  }
  return ({ path }) => (values.has(path) ? { raw: values.get(path), origin: `${file}: ${path}` } : undefined);
}

async function readText(file: string): Promise<string> {
  try {
    if ((await stat(file)).size > MAX_FILE_BYTES)
      throw new Error(`it is larger than ${MAX_FILE_BYTES} bytes`);
    // Unlike readFile's own decoding, this drops a byte-order mark.
    return new TextDecoder().decode(await readFile(file));
  } catch (error) {
    throw new UsageError(`Cannot read the config file ${file}: ${messageOf(error)}`);
  }
}

function parse(file: string, content: string): Record<string, unknown> {
  try {
    return parseToml(content);
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    // The rest of the message quotes the file, which may hold secrets.
    throw new UsageError(
      `${file}, line ${error.line}, column ${error.column}: ${error.message.split('\n')[0]}`,
    );
  }
}
