import { type Capabilities, isJsonObject } from './capabilities.js';
import { invalidArgument, quoted } from './errors.js';

export const GRID_OPTIONS_KEY = 'wdgrid:options';

/** What a request asks of the grid itself. It never reaches a driver. */
export interface GridOptions {
  /** In seconds. */
  readonly maxDuration?: number;
}

const isDuration = (value: unknown): value is number => typeof value === 'number' && value > 0;

export function gridOptions(capabilities: Capabilities): GridOptions {
  const options = capabilities[GRID_OPTIONS_KEY];
  const { maxDuration } = isJsonObject(options) ? options : ({} as Capabilities);
  return { maxDuration: isDuration(maxDuration) ? maxDuration : undefined };
}

export function checkGridOptions(options: unknown): void {
  if (!isJsonObject(options)) throw invalidArgument(`${GRID_OPTIONS_KEY} must be an object`);
  for (const [key, value] of Object.entries(options)) {
    if (key !== 'maxDuration') {
      throw invalidArgument(`${GRID_OPTIONS_KEY} has no option ${quoted(key)}. It takes maxDuration`);
    }
    if (value !== null && !isDuration(value)) {
      throw invalidArgument(
        `${GRID_OPTIONS_KEY}.maxDuration must be a number of seconds above 0, not ${quoted(value)}`,
      );
    }
  }
}
