import type { DriverConfiguration, DriverOptions } from '@wdgrid/node-agent';
import { type Capabilities, isJsonObject, messageOf } from '@wdgrid/webdriver';
import { suggest } from './suggest.js';
import { inPart, mismatch, slotCount, text, ValueError, type ValueType } from './value-types.js';

type RelayConfig = NonNullable<DriverOptions['relay']>['configs'][number];
type Table = Readonly<Record<string, unknown>>;

const DRIVER_KEYS = ['display-name', 'stereotype', 'max-sessions', 'webdriver-executable'];

/** Tables in a file; `key=value` words on the command line. */
export const driverConfigurations: ValueType<readonly DriverConfiguration[]> = {
  placeholder: '<key=value...>',
  addsUp: true,
  isList: true,
  parse(raw) {
    const entries = [raw].flat();
    const tables = entries.every(isJsonObject) ? entries : tablesFromWords(entries);
    return tables.map((table, index) => inPart(`entry ${index + 1}`, () => driverConfiguration(table)));
  },
};

/** A flat list that alternates a slot count and a stereotype. */
export const relayConfigs: ValueType<readonly RelayConfig[]> = {
  placeholder: '<max-sessions=N stereotype=JSON...>',
  addsUp: true,
  isList: true,
  parse(raw) {
    const entries = [raw]
      .flat()
      .flatMap((entry) =>
        isJsonObject(entry) && 'stereotype' in entry
          ? [entry['max-sessions'], entry.stereotype]
          : [withoutKey(entry)],
      );
    if (entries.length % 2 !== 0) throw new ValueError('expected pairs of a slot count and a stereotype');
    return Array.from({ length: entries.length / 2 }, (_, index) =>
      inPart(`pair ${index + 1}`, () => ({
        count: slotCount.parse(entries[2 * index]),
        stereotype: stereotype(entries[2 * index + 1]),
      })),
    );
  },
};

export const capabilities: ValueType<Capabilities> = { placeholder: '<json>', parse: stereotype };

function withoutKey(entry: unknown): unknown {
  return typeof entry === 'string' ? entry.replace(/^(?:max-sessions|stereotype)=/, '') : entry;
}

function driverConfiguration(table: Table): DriverConfiguration {
  for (const key of Object.keys(table)) {
    if (!DRIVER_KEYS.includes(key)) throw new ValueError(`unknown key ${key}.${suggest(key, DRIVER_KEYS)}`);
  }
  const optional = <T>(key: string, parse: (raw: unknown) => T) =>
    table[key] === undefined ? undefined : inPart(key, () => parse(table[key]));
  const required = <T>(key: string, parse: (raw: unknown) => T) => {
    const value = optional(key, parse);
    if (value === undefined) throw new ValueError(`${key} is missing`);
    return value;
  };
  return {
    displayName: required('display-name', text('name').parse),
    stereotype: required('stereotype', stereotype),
    maxSessions: optional('max-sessions', slotCount.parse),
    webdriverExecutable: optional('webdriver-executable', text('path').parse),
  };
}

/** A key that comes again starts the next table. */
function tablesFromWords(words: readonly unknown[]): Table[] {
  const tables: Map<string, string>[] = [];
  for (const word of words) {
    const [, key, value] = /^([^=]+)=(.*)$/s.exec(String(word)) ?? [];
    if (key === undefined || value === undefined) throw mismatch('key=value', word);
    const last = tables.at(-1);
    if (last && !last.has(key)) last.set(key, value);
    else tables.push(new Map([[key, value]]));
  }
  return tables.map((table) => Object.fromEntries(table));
}

function stereotype(raw: unknown): Capabilities {
  const value = typeof raw === 'string' ? parseJson(raw) : raw;
  if (!isJsonObject(value)) throw mismatch('a JSON object of capabilities', value);
  return value;
}

function parseJson(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch (error) {
    throw new ValueError(`not valid JSON (${messageOf(error)})`);
  }
}
