import { type Capabilities, isJsonObject, redactCapabilities, textOf } from '@wdgrid/webdriver';
import { jsonIn, readerOf, type Table } from './tables.js';
import {
  boolean,
  inPart,
  integer,
  mismatch,
  type OnUnknownKey,
  text,
  ValueError,
  type ValueType,
} from './value-types.js';

export interface DriverConfiguration {
  readonly displayName: string;
  readonly stereotype: Capabilities;
  readonly maxSessions?: number;
  readonly webdriverExecutable?: string;
}

export interface RelayConfig {
  readonly count: number;
  readonly stereotype: Capabilities;
}

const DRIVER_KEYS = ['display-name', 'stereotype', 'max-sessions', 'webdriver-executable'];
const BROWSER_KEYS = ['enabled', 'binary', 'webdriver-executable', 'max-sessions', 'stereotype-extra'];
const BROWSER_ALIASES = new Map([
  ['edge', 'microsoftedge'],
  ['msedge', 'microsoftedge'],
  ['chromium', 'chrome'],
  ['ie', 'internet explorer'],
]);

/** The node's own max-sessions caps it, so it needs no limit of its own. */
const anyCount = integer(1, Number.MAX_SAFE_INTEGER);

/** A count of 0 is how people switch a device off. */
const relayCount = integer(0, 100_000);

/** What the operator says of one kind of browser, whether it is detected or configured. */
export interface BrowserSettings {
  /** In lower case. */
  readonly browserName: string;
  readonly enabled?: boolean;
  readonly binary?: string;
  readonly webdriverExecutable?: string;
  readonly maxSessions?: number;
  readonly stereotypeExtra?: Capabilities;
}

/** Tables in a file; `key=value` words on the command line. */
export const driverConfigurations: ValueType<readonly DriverConfiguration[]> = {
  placeholder: '<key=value...>',
  addsUp: true,
  isList: true,
  parse(raw, onUnknownKey) {
    const entries = [raw].flat();
    const tables = entries.every(isJsonObject) ? entries : tablesFromWords(entries);
    return tables.map((table, index) =>
      inPart(`entry ${index + 1}`, () => driverConfiguration(table, onUnknownKey)),
    );
  },
  show: (entries) =>
    entries.map(({ displayName, stereotype, maxSessions, webdriverExecutable }) => ({
      'display-name': displayName,
      stereotype: redactCapabilities(stereotype),
      'max-sessions': maxSessions,
      'webdriver-executable': webdriverExecutable,
    })),
};

/** Tables by browser in a file; the same as JSON elsewhere. The entries are in order of rank, and may share a name. */
export const perBrowser: ValueType<readonly BrowserSettings[]> = {
  placeholder: '<json>',
  addsUp: true,
  parse: (raw, onUnknownKey) =>
    Object.entries(stereotype(raw)).map(([name, table]) =>
      inPart(name, () => browserSettings(name, table, onUnknownKey)),
    ),
  show: (entries) =>
    Object.fromEntries(
      Array.from(mergeByBrowser(entries), ([name, settings]) => [
        name,
        {
          enabled: settings.enabled,
          binary: settings.binary,
          'webdriver-executable': settings.webdriverExecutable,
          'max-sessions': settings.maxSessions,
          'stereotype-extra': settings.stereotypeExtra && redactCapabilities(settings.stereotypeExtra),
        },
      ]),
    ),
};

/** For each key the first entry that has it wins. */
export function mergeByBrowser(entries: readonly BrowserSettings[]): Map<string, BrowserSettings> {
  const merged = new Map<string, BrowserSettings>();
  for (const entry of entries.toReversed()) {
    const lower = merged.get(entry.browserName);
    const given = Object.entries(entry).filter(([, value]) => value !== undefined);
    merged.set(entry.browserName, {
      ...entry,
      ...lower,
      ...Object.fromEntries(given),
      ...(lower?.stereotypeExtra && {
        stereotypeExtra: { ...lower.stereotypeExtra, ...entry.stereotypeExtra },
      }),
    });
  }
  return merged;
}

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
        count: relayCount.parse(entries[2 * index]),
        stereotype: stereotype(entries[2 * index + 1]),
      })),
    ).filter(({ count }) => count > 0);
  },
  show: (pairs) => pairs.flatMap(({ count, stereotype }) => [count, redactCapabilities(stereotype)]),
};

export const capabilities: ValueType<Capabilities> = {
  placeholder: '<json>',
  parse: stereotype,
  show: redactCapabilities,
};

function withoutKey(entry: unknown): unknown {
  return typeof entry === 'string' ? unquoted(entry.replace(/^[\w-]+=/, '')) : entry;
}

function driverConfiguration(table: Table, onUnknownKey: OnUnknownKey | undefined): DriverConfiguration {
  const read = readerOf(table, DRIVER_KEYS, onUnknownKey);
  const stereotype = read('stereotype', capabilities);
  if (!stereotype) throw new ValueError('stereotype is missing');
  return {
    displayName: read('display-name', text('name')) ?? displayNameOf(stereotype),
    stereotype,
    maxSessions: read('max-sessions', anyCount),
    webdriverExecutable: read('webdriver-executable', text('path')),
  };
}

export const displayNameOf = (stereotype: Capabilities) => textOf(stereotype.browserName) || 'The stereotype';

function browserSettings(
  name: string,
  table: unknown,
  onUnknownKey: OnUnknownKey | undefined,
): BrowserSettings {
  if (!isJsonObject(table)) throw mismatch('a table', table);
  const read = readerOf(table, BROWSER_KEYS, onUnknownKey);
  const given = name.toLowerCase();
  return {
    browserName: BROWSER_ALIASES.get(given) ?? given,
    enabled: read('enabled', boolean),
    binary: read('binary', text('path')),
    webdriverExecutable: read('webdriver-executable', text('path')),
    maxSessions: read('max-sessions', anyCount),
    stereotypeExtra: read('stereotype-extra', capabilities),
  };
}

/** A key that comes again starts the next table. */
function tablesFromWords(words: readonly unknown[]): Table[] {
  const tables: Map<string, string>[] = [];
  for (const word of words) {
    const [, key, value] = /^([^=]+)=(.*)$/s.exec(String(word)) ?? [];
    if (key === undefined || value === undefined) throw mismatch('key=value', word);
    const last = tables.at(-1);
    if (last && !last.has(key)) last.set(key, unquoted(value));
    else tables.push(new Map([[key, unquoted(value)]]));
  }
  return tables.map((table) => Object.fromEntries(table));
}

function stereotype(raw: unknown): Capabilities {
  const value = typeof raw === 'string' ? jsonIn(raw) : raw;
  if (!isJsonObject(value)) throw mismatch('a JSON object', value);
  return value;
}

/** Where a shell has left the quotes around a value, Selenium Grid takes them off. */
function unquoted(value: string): string {
  if (!/^".*"$/s.test(value)) return value;
  try {
    return String(JSON.parse(value));
  } catch {
    return value.slice(1, -1);
  }
}
