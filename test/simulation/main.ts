// `npm run simulate -- [COUNT] [--from SEED]` runs many seeds. `--seed SEED` tells the story of one.
import { parseArgs } from 'node:util';
import { simulate } from './simulate.js';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { seeds: { type: 'string' }, from: { type: 'string', default: '1' }, seed: { type: 'string' } },
});
const from = Number(values.seed ?? values.from);
const count = values.seed ? 1 : Number(values.seeds ?? positionals[0] ?? 1_000);
if (!Number.isInteger(from) || !Number.isInteger(count) || count < 1) {
  console.error('Usage: npm run simulate -- [COUNT] [--from SEED] | --seed SEED');
  process.exit(2);
}

let [events, failures] = [0, 0];
for (let seed = from; seed < from + count; seed++) {
  try {
    events += (await simulate(seed, values.seed && console.log)).length;
  } catch (error) {
    console.error(error.message);
    failures++;
  }
  if ((seed - from + 1) % 5_000 === 0) console.log(`${seed - from + 1} seeds so far`);
}
console.log(`${count} seeds from ${from}, ${events} events, ${failures} failed`);
process.exitCode = failures > 0 ? 1 : 0;
