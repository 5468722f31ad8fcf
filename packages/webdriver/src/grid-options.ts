import { type Capabilities, isJsonObject, objectOf } from './capabilities.js';
import { invalidArgument, quoted } from './errors.js';

export const GRID_OPTIONS_KEY = 'wdgrid:options';

/** What a request asks of the grid itself. It never reaches a driver. */
export interface GridOptions {
  /** In seconds. */
  readonly maxDuration?: number;
  /** Whether its trace keeps whole commands and replies, so that it can be run again. */
  readonly record: boolean;
}

const isDuration = (value: unknown): value is number => typeof value === 'number' && value > 0;

export function gridOptions(capabilities: Capabilities): GridOptions {
  const options = capabilities[GRID_OPTIONS_KEY];
  const { maxDuration, record } = objectOf(options);
  return { maxDuration: isDuration(maxDuration) ? maxDuration : undefined, record: record === true };
}

export function checkGridOptions(options: unknown): void {
  if (!isJsonObject(options)) throw invalidArgument(`${GRID_OPTIONS_KEY} must be an object`);
  for (const [key, value] of Object.entries(options)) {
    if (key !== 'maxDuration' && key !== 'record') {
      throw invalidArgument(
        `${GRID_OPTIONS_KEY} has no option ${quoted(key)}. It takes maxDuration and record`,
      );
    }
    if (key === 'record' && value !== null && typeof value !== 'boolean') {
      throw invalidArgument(`${GRID_OPTIONS_KEY}.record must be true or false, not ${quoted(value)}`);
    }
    if (key === 'maxDuration' && value !== null && !isDuration(value)) {
      throw invalidArgument(
        `${GRID_OPTIONS_KEY}.maxDuration must be a number of seconds above 0, not ${quoted(value)}`,
      );
    }
  }
}
