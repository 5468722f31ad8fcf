import { isJsonObject } from '@wdgrid/webdriver';
import type { Diagnostics } from '../diagnostics.js';
import { FOREIGN_SETTINGS } from '../selenium/ignored.js';
import { flagOf, type Setting } from '../settings/setting.js';
import { ALL_SETTINGS } from '../settings/settings.js';
import type { Tables } from '../sources/tables.js';
import { closestName, didYouMean } from './suggest.js';

const KNOWN = [...ALL_SETTINGS, ...FOREIGN_SETTINGS];
const sectionOf = (path: string) => path.slice(0, path.indexOf('.'));
const keyOf = (path: string) => path.slice(path.indexOf('.') + 1);
const SECTIONS = [...new Set(KNOWN.map(({ path }) => sectionOf(path)))];

/** Where people put settings that have no section of that name. */
const LIKELY_SECTION =
  /^(?:(?:basic-?)?auth\w*|basic|login|users?|access|ui|console|security|credentials|tls|ssl|https?|hub|grid|gateway|agent|standalone|selenium|wdgrid)$/i;

/** What other programs call our settings, which no count of edits would find. */
const SYNONYMS: readonly (readonly [pattern: RegExp, path: string])[] = [
  [/^(?:host-?name|address|bind)$/, 'server.host'],
  [/^(?:(?:basic-?)?auth-?)?(?:user|user-?name|login)$/, 'router.username'],
  [/^(?:(?:basic-?)?auth-?)?(?:pass|pwd|password)$/, 'router.password'],
  [/^(?:(?:regist\w+|shared|node|grid)-?)?secret$/, 'server.registration-secret'],
  [
    /^(?:(?:https|tls|ssl)-?)?(?:cert|certificate)(?:-?(?:file|path))?$|^(?:enable-?)?(?:https|tls|ssl)$/,
    'server.https-certificate',
  ],
  [/^(?:(?:https|tls|ssl)-?(?:private-?)?|private-?)key(?:-?(?:file|path))?$/, 'server.https-private-key'],
];

/** Reports each key that no setting has, so that a typo cannot go unnoticed. */
export function checkKeys(
  origin: string,
  tables: Tables,
  diagnostics: Diagnostics,
  allowsOtherSections: boolean,
): void {
  for (const [section, table] of Object.entries(tables)) {
    if (SECTIONS.includes(section) && Array.isArray(table) && table.every(isJsonObject)) {
      const keys = table.flatMap((entry) => Object.keys(entry));
      const protecting = keys.map((key) => settingMeant(section, key)).find((setting) => setting?.protects);
      reportUnknown(
        `${origin}: [[${section}]] has a pair of brackets too many, and makes a list`,
        protecting,
        diagnostics,
      );
      continue;
    }
    if (!isJsonObject(table)) {
      reportUnknown(
        `${origin}: ${section} stands outside any [section]`,
        settingMeant('', section),
        diagnostics,
      );
      continue;
    }
    const near = SECTIONS.includes(section) ? section : closestName(section, SECTIONS);
    if (
      near !== section &&
      allowsOtherSections &&
      !(near && Object.keys(table).some((key) => isKnown(`${near}.${key}`)))
    )
      continue;
    if (near === undefined && !LIKELY_SECTION.test(section)) {
      diagnostics.mistake(`${origin}: unknown section [${section}], which is ignored`);
      continue;
    }
    for (const [path, key] of unknownKeysIn(section, table))
      reportUnknown(`${origin}: unknown key ${path}`, settingMeant(near ?? '', key), diagnostics);
  }
}

const isKnown = (path: string) => KNOWN.some((setting) => setting.path === path);

/** The keys of a table within a section count too, as under `[server.https]`. */
function unknownKeysIn(section: string, table: Tables): (readonly [path: string, key: string])[] {
  return Object.entries(table).flatMap(([key, value]) => {
    const path = `${section}.${key}`;
    if (isKnown(path)) return [];
    const inner = isJsonObject(value) ? Object.keys(value) : [];
    const protecting = inner
      .flatMap((name) => [`${key}-${name}`, name])
      .find((name) => settingMeant(section, name)?.protects);
    return [[path, protecting ?? key] as const];
  });
}

/** For a key in a table within a setting. TOML puts there whatever follows the table, however it is indented. */
export function reportStrayKey(
  origin: string,
  key: string,
  known: readonly string[],
  diagnostics: Diagnostics,
): void {
  const complaint = `${origin}: unknown key ${key}`;
  const own = closestName(key, known);
  if (own) diagnostics.mistake(`${complaint}, which is ignored${didYouMean(own)}`);
  else reportUnknown(complaint, settingMeant('node', key), diagnostics);
}

/** It stops the start if what was meant keeps the grid safe. */
export function reportUnknown(
  complaint: string,
  meant: Pick<Setting, 'path' | 'protects'> | undefined,
  diagnostics: Diagnostics,
): void {
  if (meant?.protects)
    diagnostics.refuse(
      `${complaint}${didYouMean(meant.path)} The grid would be less safe than you meant, so this configuration is refused: correct it or remove it`,
    );
  else
    diagnostics.mistake(
      `${complaint}, ${complaint.includes('stands outside') ? 'and' : 'which'} is ignored${didYouMean(meant?.path)}`,
    );
}

/** The key may be misspelt, in the wrong section, or the flag's name. */
export function settingMeant(section: string, typed: string): Setting | undefined {
  const key = typed.replace(/^.*\./, '').replace(/(?<=(?:password|secret|token))[-_]file$/i, '');
  const among = (settings: readonly Setting[], slack: number) => {
    const names = settings.flatMap((setting) => [keyOf(setting.path), flagOf(setting)]);
    const name = closestName(key, names, slack);
    return settings.find((setting) => keyOf(setting.path) === name || flagOf(setting) === name);
  };
  const own = KNOWN.filter(({ path }) => sectionOf(path) === section);
  const synonym = SYNONYMS.find(([pattern]) => pattern.test(key.toLowerCase().replaceAll('_', '-')))?.[1];
  return (
    among(own, 0) ??
    ALL_SETTINGS.find(({ path }) => path === synonym) ??
    among(ALL_SETTINGS, 0) ??
    among(own, 1 / 3)
  );
}
