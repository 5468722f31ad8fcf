import { createHash } from 'node:crypto';
import { isJsonObject } from '@wdgrid/webdriver';
import { jsonIn, readerOf, type Table } from './tables.js';
import { headerSecret, inPart, integer, mismatch, text, ValueError, type ValueType } from './value-types.js';

const KEYS = ['name', 'token', 'token-file', 'max-sessions', 'max-queued', 'weight'];
const [MAX_TEAMS, MAX_TOKENS] = [1_000, 2];
const HASH_PREFIX = 'sha256:';

export interface TeamSettings {
  readonly name: string;
  /** Of its tokens, in hexadecimal. */
  readonly hashes: readonly string[];
  readonly tokenFile: string | undefined;
  readonly maxSessions: number | undefined;
  readonly maxQueued: number | undefined;
  readonly weight: number;
}

export const hashOfToken = (token: string) => createHash('sha256').update(token).digest('hex');

/** It stands in URLs, logs and the labels of metrics as it is. */
export const teamName: ValueType<string> = {
  placeholder: '<name>',
  parse(raw) {
    if (typeof raw === 'string' && /^[a-z\d][\w.-]{0,63}$/i.test(raw)) return raw;
    throw mismatch('a name of up to 64 letters, digits, dots, dashes and underscores', raw);
  },
};

/** Takes one token or two, each as it is or as `sha256:` and its hash. */
export function hashesOfTokens(raw: unknown): string[] {
  const given = [raw].flat();
  if (given.length > MAX_TOKENS) throw new ValueError(`expected at most ${MAX_TOKENS} tokens`);
  return given.map((each) => {
    const token = headerSecret.parse(each);
    if (token === undefined) throw new ValueError('a token is empty');
    if (!token.startsWith(HASH_PREFIX)) return hashOfToken(token);
    const hash = token.slice(HASH_PREFIX.length).toLowerCase();
    if (/^[\da-f]{64}$/.test(hash)) return hash;
    throw new ValueError(`expected 64 hexadecimal digits after ${HASH_PREFIX}`);
  });
}

function weightOf(raw: unknown): number {
  const weight = typeof raw === 'string' || typeof raw === 'number' ? Number(raw) : Number.NaN;
  if (weight >= 0.001 && weight <= 1_000_000) return weight;
  throw mismatch('a number from 0.001 to 1000000', raw);
}

function team(table: Table): TeamSettings {
  // A mistyped limit must not pass for none.
  const read = readerOf(table, KEYS, (key) => {
    throw new ValueError(
      `a team has no key ${JSON.stringify(key.slice(0, 40))}. It takes ${KEYS.join(', ')}`,
    );
  });
  const name = read('name', teamName);
  const [hashes = [], tokenFile] = [
    read('token', { parse: hashesOfTokens }),
    read('token-file', text('file')),
  ];
  if (name === undefined) throw new ValueError('name is missing');
  if (hashes.length > 0 === (tokenFile !== undefined))
    throw new ValueError(`${name} needs either token or token-file`);
  return {
    name,
    hashes,
    tokenFile,
    maxSessions: read('max-sessions', integer(0, 1_000_000)),
    maxQueued: read('max-queued', integer(0, 1_000_000)),
    weight: read('weight', { parse: weightOf }) ?? 1,
  };
}

/** Tables in a file; the same as JSON elsewhere. */
export const teams: ValueType<readonly TeamSettings[]> = {
  placeholder: '<json>',
  parse(raw) {
    const tables = typeof raw === 'string' ? jsonIn(raw) : raw;
    if (!Array.isArray(tables) || !tables.every(isJsonObject))
      throw new ValueError('expected a list of tables, each under [[router.teams]]');
    if (tables.length > MAX_TEAMS) throw new ValueError(`expected at most ${MAX_TEAMS} teams`);
    const all = tables.map((table, index) => inPart(`entry ${index + 1}`, () => team(table)));
    const twin = all.find(({ name }, index) => all.findIndex((other) => other.name === name) < index);
    if (twin) throw new ValueError(`two teams have the name ${twin.name}`);
    return all;
  },
  show: (all) =>
    all.map(({ name, hashes, tokenFile, maxSessions, maxQueued, weight }) => ({
      name,
      token: hashes.length > 0 ? '***' : undefined,
      'token-file': tokenFile,
      'max-sessions': maxSessions,
      'max-queued': maxQueued,
      weight,
    })),
};
