import { expect, onTestFinished, test } from 'vitest';
import { nodeMachine } from '../../packages/engine/src/machines/node-machine.js';

import { simulate } from './simulate.js';

async function simulateSeeds(count) {
  const logs = [];
  for (let seed = 1; seed <= count; seed++) logs.push(await simulate(seed));
  return logs;
}

test('200 seeds keep every invariant, and between them write every kind of event', async () => {
  const kinds = new Set(
    (await simulateSeeds(200)).flat().map((payload) => Object.keys(JSON.parse(payload)).at(-1)),
  );
  expect(kinds.size).toBe(15);
});

test('a seed always gives the same log', async () => {
  expect(await simulate(7)).toEqual(await simulate(7));
  expect(await simulate(7)).not.toEqual(await simulate(8));
});

test.each(['isSlotFree', 'isBelowCap'])(
  'it catches a guard %s that lets everything through, and names the seed',
  async (name) => {
    const { guards } = nodeMachine.implementations;
    const intact = guards[name];
    onTestFinished(() => Object.assign(guards, { [name]: intact }));
    guards[name] = () => true;
    await expect(simulateSeeds(300)).rejects.toThrow(/^Seed \d+ fails: After offset \d+/);
  },
);
