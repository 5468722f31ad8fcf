import { type Capabilities, isJsonObject } from './capabilities.js';
import { invalidArgument, quoted } from './errors.js';
import { checkGridOptions, GRID_OPTIONS_KEY } from './grid-options.js';

/** Extensions and profiles make real payloads run to tens of megabytes. */
export const MAX_NEW_SESSION_BYTES = 128 * 1024 * 1024;
const MAX_FIRST_MATCH = 32;
const MAX_DEPTH = 64;
const MAX_KEYS = 256;
const MAX_KEY_LENGTH = 256;

const MAX_ID_LENGTH = 256;

/** Drivers and operators choose the ids of sessions and nodes, so any text of a sane length is one. */
export function isId(value: unknown): value is string {
  return typeof value === 'string' && value !== '' && value.length <= MAX_ID_LENGTH;
}

type Check = readonly [expected: string, accepts: (value: unknown) => boolean];

const BOOLEAN: Check = ['true or false', (value) => typeof value === 'boolean'];
const STRING: Check = ['a string', (value) => typeof value === 'string'];
const oneOf = (...words: unknown[]): Check => [
  `one of ${words.map(quoted).join(', ')}`,
  (value) => words.includes(value),
];
const [PROMPT_WORDS, isPromptWord] = oneOf(
  'dismiss',
  'accept',
  'dismiss and notify',
  'accept and notify',
  'ignore',
);

const isTimeouts = (value: unknown) =>
  isJsonObject(value) &&
  Object.values(value).every((limit) => limit === null || (typeof limit === 'number' && limit >= 0));

const STANDARD = new Map<string, Check>([
  ['acceptInsecureCerts', BOOLEAN],
  ['browserName', STRING],
  ['browserVersion', STRING],
  ['pageLoadStrategy', oneOf('none', 'eager', 'normal')],
  ['platformName', STRING],
  ['proxy', ['an object', isJsonObject]],
  ['setWindowRect', BOOLEAN],
  ['strictFileInteractability', BOOLEAN],
  ['timeouts', ['an object of milliseconds', isTimeouts]],
  [
    'unhandledPromptBehavior',
    [`an object or ${PROMPT_WORDS}`, (value) => isJsonObject(value) || isPromptWord(value)],
  ],
  ['userAgent', STRING],
  ['webSocketUrl', BOOLEAN],
]);

/**
 * W3C capability processing: the alternatives that a New Session body asks for, in order of preference.
 * Empty ones are dropped, since they name nothing to match. Throws `invalid argument`.
 */
export function parseNewSession(body: unknown): Capabilities[] {
  if (!isJsonObject(body) || !isJsonObject(body.capabilities)) {
    const legacy =
      isJsonObject(body) && 'desiredCapabilities' in body ? '; desiredCapabilities is not W3C WebDriver' : '';
    throw invalidArgument(`The request must have a "capabilities" object${legacy}`);
  }
  checkDepth(body.capabilities, 1);
  const always = validated('alwaysMatch', body.capabilities.alwaysMatch ?? {});
  const firstMatch: unknown = body.capabilities.firstMatch ?? [{}];
  if (!Array.isArray(firstMatch) || firstMatch.length === 0) {
    throw invalidArgument('firstMatch must be a list with at least one entry');
  }
  if (firstMatch.length > MAX_FIRST_MATCH) {
    throw invalidArgument(`firstMatch has more entries than the limit of ${MAX_FIRST_MATCH}`);
  }

  return firstMatch
    .map((entry: unknown, index) => {
      const first = validated(`firstMatch[${index}]`, entry);
      const shared = Object.keys(first).find((key) => Object.hasOwn(always, key));
      if (shared) throw invalidArgument(`${quoted(shared)} is in both alwaysMatch and firstMatch[${index}]`);
      return { ...always, ...first };
    })
    .filter((alternative) => Object.keys(alternative).length > 0);
}

function validated(where: string, capabilities: unknown): Capabilities {
  if (!isJsonObject(capabilities)) throw invalidArgument(`${where} must be an object`);
  const entries = Object.entries(capabilities).filter(([, value]) => value !== null);
  if (entries.length > MAX_KEYS)
    throw invalidArgument(`${where} has more keys than the limit of ${MAX_KEYS}`);
  for (const [key, value] of entries) checkCapability(key, value);
  return Object.fromEntries(entries);
}

function checkCapability(key: string, value: unknown): void {
  if (key.length > MAX_KEY_LENGTH) {
    throw invalidArgument(`The key ${quoted(key)} is longer than the limit of ${MAX_KEY_LENGTH} characters`);
  }
  if (key === GRID_OPTIONS_KEY) checkGridOptions(value);
  if (key.includes(':')) return;
  const [expected, accepts] = STANDARD.get(key) ?? [];
  if (!accepts) {
    throw invalidArgument(
      `${quoted(key)} is not a W3C capability. An extension needs a prefix, as in "vendor:name"`,
    );
  }
  // A proxy may hold a password, so only a plain value is shown.
  if (!accepts(value)) {
    const shown = typeof value === 'object' || key === 'proxy' ? '' : `, not ${quoted(value)}`;
    throw invalidArgument(`${key} must be ${expected}${shown}`);
  }
}

function checkDepth(value: unknown, depth: number): void {
  if (typeof value !== 'object' || value === null) return;
  if (depth > MAX_DEPTH)
    throw invalidArgument(`The capabilities are nested deeper than the limit of ${MAX_DEPTH}`);
  for (const child of Object.values(value)) checkDepth(child, depth + 1);
}
