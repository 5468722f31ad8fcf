import { isJsonObject } from '@wdgrid/webdriver';

/** The same for launches that differ only in the order of their keys. */
export const launchKeyOf = (...parts: unknown[]) => JSON.stringify(parts, inKeyOrder);

function inKeyOrder(_key: string, value: unknown): unknown {
  return isJsonObject(value)
    ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
    : value;
}
