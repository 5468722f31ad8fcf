import { type Capabilities, isJsonObject, objectOf } from './capabilities.js';
import { invalidArgument, quoted } from './errors.js';
import { type EvidenceLevel, isEvidenceLevel } from './evidence-levels.js';
import { MAX_NAME_LENGTH, MAX_TAG_LENGTH, MAX_TAGS } from './test-info.js';

export const GRID_OPTIONS_KEY = 'wdgrid:options';

/** What a request asks of the grid itself. It never reaches a driver. */
export interface GridOptions {
  /** In seconds. */
  readonly maxDuration?: number;
  /** Whether its trace keeps whole commands and replies, so that it can be run again. */
  readonly record: boolean;
  /** How much is kept of what its pages do. */
  readonly evidence?: EvidenceLevel;
  /** Among its team's waiting requests, a higher one goes first. */
  readonly priority: number;
}

const isDuration = (value: unknown): value is number => typeof value === 'number' && value > 0;

const MAX_PRIORITY = 1_000;
const isPriority = (value: unknown): value is number =>
  Number.isInteger(value) && Math.abs(Number(value)) <= MAX_PRIORITY;

export function gridOptions(capabilities: Capabilities): GridOptions {
  const { maxDuration, record, evidence, priority } = objectOf(capabilities[GRID_OPTIONS_KEY]);
  return {
    maxDuration: isDuration(maxDuration) ? maxDuration : undefined,
    record: record === true,
    evidence: isEvidenceLevel(evidence) ? evidence : undefined,
    priority: isPriority(priority) ? priority : 0,
  };
}

const isWords = (value: unknown, maxLength: number) =>
  typeof value === 'number' || (typeof value === 'string' && value.length <= maxLength);

const areTags = (value: unknown) =>
  Array.isArray(value) && value.length <= MAX_TAGS && value.every((tag) => isWords(tag, MAX_TAG_LENGTH));

const CHECKS = new Map<string, { expected: string; test(value: unknown): boolean }>([
  [
    'build',
    {
      expected: `a text of up to ${MAX_NAME_LENGTH} characters`,
      test: (value: unknown) => isWords(value, MAX_NAME_LENGTH),
    },
  ],
  ['evidence', { expected: 'off, failures or all', test: isEvidenceLevel }],
  ['maxDuration', { expected: 'a number of seconds above 0', test: isDuration }],
  ['priority', { expected: `a whole number from -${MAX_PRIORITY} to ${MAX_PRIORITY}`, test: isPriority }],
  ['record', { expected: 'true or false', test: (value: unknown) => typeof value === 'boolean' }],
  [
    'tags',
    { expected: `a list of up to ${MAX_TAGS} texts of up to ${MAX_TAG_LENGTH} characters`, test: areTags },
  ],
]);

export function checkGridOptions(options: unknown): void {
  if (!isJsonObject(options)) throw invalidArgument(`${GRID_OPTIONS_KEY} must be an object`);
  for (const [key, value] of Object.entries(options)) {
    const check = CHECKS.get(key);
    if (!check)
      throw invalidArgument(
        `${GRID_OPTIONS_KEY} has no option ${quoted(key)}. It takes build, evidence, maxDuration, priority, record and tags`,
      );
    if (value !== null && !check.test(value))
      throw invalidArgument(`${GRID_OPTIONS_KEY}.${key} must be ${check.expected}, not ${quoted(value)}`);
  }
}
