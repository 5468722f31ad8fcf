import { GridClient } from '@wdgrid/client';
import { onTestFinished } from 'vitest';

export function connect({ agentAddress }, options) {
  const client = new GridClient(agentAddress, options);
  onTestFinished(() => client.close());
  return client;
}

export async function collect(items, into = []) {
  for await (const item of items) into.push(item);
  return into;
}

/** A list that grows as events come. */
export function watch(grid, options) {
  const entries = [];
  void collect(grid.watchEvents(options), entries);
  return entries;
}
