import { parseJson, TextError } from './parse-text.js';
import { inPart, isBlank, type OnUnknownKey, ValueError, type ValueType } from './value-types.js';

export type Table = Readonly<Record<string, unknown>>;

/** Reads a table's values by key, after reporting the keys that it should not have. */
export function readerOf(table: Table, keys: readonly string[], onUnknownKey: OnUnknownKey | undefined) {
  for (const key of Object.keys(table)) if (!keys.includes(key)) onUnknownKey?.(key, keys);
  return <T>(key: string, type: Pick<ValueType<T>, 'parse'>) =>
    isBlank(table[key]) ? undefined : inPart(key, () => type.parse(table[key]));
}

export function jsonIn(json: string): unknown {
  try {
    return parseJson(json);
  } catch (error) {
    throw error instanceof TextError ? new ValueError(`not valid JSON at ${error.message}`) : error;
  }
}
