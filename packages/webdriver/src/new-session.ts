import { flattenAppiumOptions } from './appium-options.js';
import { MAX_JSON_BYTES, MAX_JSON_VALUES } from './bounded-json.js';
import { type Capabilities, isJsonObject, objectOf, omit } from './capabilities.js';
import { invalidArgument, messageOf, quoted } from './errors.js';
import { checkGridOptions, GRID_OPTIONS_KEY } from './grid-options.js';
import { JSON_WIRE, translateLegacy, withLegacySelenoidOptions } from './legacy-capabilities.js';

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

/** Never passed on: a driver might read capabilities in them that no guard has seen. */
const CAPABILITY_PARAMETERS = [
  'capabilities',
  'desiredCapabilities',
  'requiredCapabilities',
  'alwaysMatch',
  'firstMatch',
];

export interface NewSession {
  /** In order of preference. */
  readonly alternatives: Capabilities[];
  /** What the body has beside its capabilities, if anything. */
  readonly parameters: Record<string, unknown> | undefined;
}

/** What a New Session body asks for, in W3C's form or the older one. Throws `invalid argument`. */
export function parseNewSession(body: unknown): NewSession {
  const given = objectOf(body);
  checkShape(given);
  const parameters = omit(given, ...CAPABILITY_PARAMETERS);
  if (Buffer.byteLength(JSON.stringify(parameters)) > MAX_JSON_BYTES)
    throw invalidArgument(`The parameters beside "capabilities" exceed the limit of ${MAX_JSON_BYTES} bytes`);
  return { alternatives: alternativesIn(given), parameters: isEmpty(parameters) ? undefined : parameters };
}

const isEmpty = (object: object) => Object.keys(object).length === 0;

/** Clients of the years between the two protocols send both forms, and some of them get W3C's wrong. */
function alternativesIn(body: Record<string, unknown>): Capabilities[] {
  const { capabilities, desiredCapabilities: desired = null, requiredCapabilities: required } = body;
  if (desired === null) return processCapabilities(capabilities);
  try {
    const alternatives = processCapabilities(capabilities);
    if (!isJsonObject(desired)) return alternatives;
    if (!alternatives.every(isEmpty))
      return alternatives.map((each) => withLegacySelenoidOptions(each, desired));
  } catch (error) {
    if (capabilities !== undefined && !isJsonObject(desired)) throw error;
  }
  try {
    if (!isJsonObject(desired)) throw new Error('It must be an object');
    const translated = validated(
      'It',
      translateLegacy({ ...desired, ...objectOf(required) }, [...STANDARD.keys()]),
    );
    return [capabilities === undefined ? { ...translated, [JSON_WIRE]: true } : translated];
  } catch (error) {
    throw invalidArgument(
      `desiredCapabilities cannot be translated to W3C WebDriver: ${messageOf(error)}. Use a client that speaks W3C, such as Selenium 4, WebdriverIO 7 or later versions of them`,
    );
  }
}

/** W3C capability processing. */
function processCapabilities(capabilities: unknown): Capabilities[] {
  if (!isJsonObject(capabilities)) throw invalidArgument('The request must have a "capabilities" object');
  const always = validated('alwaysMatch', capabilities.alwaysMatch ?? {});
  const firstMatch: unknown = capabilities.firstMatch ?? [{}];
  if (!Array.isArray(firstMatch) || firstMatch.length === 0) {
    throw invalidArgument('firstMatch must be a list with at least one entry');
  }
  if (firstMatch.length > MAX_FIRST_MATCH) {
    throw invalidArgument(`firstMatch has more entries than the limit of ${MAX_FIRST_MATCH}`);
  }

  return firstMatch.map((entry: unknown, index) => {
    const first = validated(`firstMatch[${index}]`, entry);
    const shared = Object.keys(first).find((key) => Object.hasOwn(always, key));
    if (shared) throw invalidArgument(`${quoted(shared)} is in both alwaysMatch and firstMatch[${index}]`);
    return { ...always, ...first };
  });
}

function validated(where: string, capabilities: unknown): Capabilities {
  if (!isJsonObject(capabilities)) throw invalidArgument(`${where} must be an object`);
  const entries = Object.entries(capabilities).filter(([, value]) => value !== null);
  const present = Object.fromEntries(entries);
  const flat = Object.entries(flattenAppiumOptions(present));
  if (flat.length > MAX_KEYS) throw invalidArgument(`${where} has more keys than the limit of ${MAX_KEYS}`);
  for (const [key, value] of flat) checkCapability(key, value);
  return present;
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

/** Values are counted as `parseBoundedJson` counts them, so that a body that came as no JSON has the same limit. */
function checkShape(body: object): void {
  let values = 0;
  const visit = (value: unknown, depth: number) => {
    if (typeof value !== 'object' || value === null) return;
    if (depth > MAX_DEPTH)
      throw invalidArgument(`The capabilities are nested deeper than the limit of ${MAX_DEPTH}`);
    const children = Object.values(value);
    values += Math.max(0, children.length - 1);
    if (values >= MAX_JSON_VALUES)
      throw invalidArgument(`The request has more values than the limit of ${MAX_JSON_VALUES}`);
    for (const child of children) visit(child, depth + 1);
  };
  visit(body, 0);
}
