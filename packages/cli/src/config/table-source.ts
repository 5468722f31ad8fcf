import { isJsonObject, objectOf } from '@wdgrid/webdriver';
import { UsageError } from '../usage-error.js';
import { IGNORED, UNSUPPORTED } from './ignored.js';
import { ALL_SETTINGS } from './settings.js';
import type { Source } from './source.js';
import { suggest } from './suggest.js';

/** Values by section and key, as a file has them. */
export type Tables = Readonly<Record<string, unknown>>;

const KNOWN_PATHS = [...ALL_SETTINGS, ...IGNORED].map(({ path }) => path);

export function tableSource(origin: string, tables: Tables): Source {
  const values = new Map(
    Object.entries(tables).flatMap(([section, table]) =>
      Object.entries(objectOf(table)).map(([key, raw]) => [`${section}.${key}`, raw ?? undefined]),
    ),
  );
  return ({ path }) =>
    values.get(path) === undefined ? undefined : { raw: values.get(path), origin: `${origin}: ${path}` };
}

/** A key that no setting has is an error, so that a typo cannot go unnoticed. */
export function checkKeys(origin: string, tables: Tables, allowsOtherSections: boolean): void {
  for (const [section, table] of Object.entries(tables)) {
    if (!isJsonObject(table)) throw new UsageError(`${origin}: ${section} stands outside any [section]`);
    if (UNSUPPORTED.has(section))
      throw new UsageError(`${origin}: [${section}] is not supported: ${UNSUPPORTED.get(section)}`);
    if (allowsOtherSections && !KNOWN_PATHS.some((path) => path.startsWith(`${section}.`))) continue;
    for (const key of Object.keys(table)) {
      const path = `${section}.${key}`;
      if (!KNOWN_PATHS.includes(path))
        throw new UsageError(`${origin}: unknown key ${path}.${suggestPath(path, key)}`);
    }
  }
}

/** The key may be right, and in the wrong section. */
function suggestPath(path: string, key: string): string {
  const elsewhere = ALL_SETTINGS.find((setting) => setting.path.endsWith(`.${key}`));
  return suggest(path, KNOWN_PATHS) || (elsewhere ? ` Did you mean ${elsewhere.path}?` : '');
}

export function tablesOfAssignments(assignments: readonly string[]): Tables {
  const tables = new Map<string, Map<string, string>>();
  for (const assignment of assignments) {
    const [, section, key = '', value = ''] = /^([^.=]+)\.([^=]+)=(.*)$/s.exec(assignment) ?? [];
    if (section === undefined) throw new UsageError('--set takes section.key=value');
    tables.set(section, (tables.get(section) ?? new Map()).set(key, value));
  }
  return Object.fromEntries(Array.from(tables, ([section, table]) => [section, Object.fromEntries(table)]));
}
