import type { Filter } from '@wdgrid/http';
import type { Grid } from '../grid.js';

/** Lets the state first show what the client may already know, such as a quit that was just answered. */
export function whenSettled(grid: Grid): Filter {
  return (next) => (request) => grid.settled().then(() => next(request));
}
