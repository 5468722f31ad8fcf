import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createActor, setup } from 'xstate';
import { cachedLogic } from './cached-logic.js';
import { gatewayMachine } from './gateway-machine.js';
import { nodeMachine } from './node-machine.js';
import { sessionMachine } from './session-machine.js';

const small = fc.nat(2);
const gatewayId = fc.constantFrom('a', 'b');
const ending = fc.record({
  reason: fc.constantFrom('client-quit', 'node-lost'),
  detail: gatewayId,
  at: small,
});

/** Few values for each field, so that guards pass about as often as they refuse. */
const FIELDS = {
  attempt: fc.integer({ min: 1, max: 2 }),
  gatewayId,
  ending,
  placement: fc.constant({ nodeId: 'n', nodeUri: 'u', slot: 0, alternative: 0, claimedAt: 1 }),
  nodeAtFault: fc.boolean(),
  hadStarted: fc.boolean(),
  fault: fc.constantFrom('', 'broken'),
  requestId: fc.constantFrom('r', 's'),
  sessionId: fc.constant('id'),
  capabilities: fc.constant({ browserName: 'chrome' }),
  nodeUri: fc.constant('moved'),
  revision: fc.nat(9),
  ...Object.fromEntries(
    ['slot', 'at', 'offset', 'unlinkedOffset', 'joinedOffset'].map((name) => [name, small]),
  ),
};

const statesIn = (node) => [node, ...Object.values(node.states).flatMap(statesIn)];
const seen = ({ value, status, context }) => JSON.stringify({ value, status, context });

test.each([
  ['gateway', gatewayMachine, { joinedOffset: 1 }],
  ['session', sessionMachine, { gatewayId: 'a', attempt: 0, alternatives: [{}], failures: [], ending: null }],
  [
    'node',
    nodeMachine,
    {
      links: ['a'],
      healthRevision: 0,
      maxSessions: 2,
      sessionsLeft: 3,
      slotGroups: [{ stereotype: {}, count: 2 }],
      occupants: {},
      lastClaims: {},
    },
  ],
])(
  'the %s machine gives the same bytes and refusals as by itself, also after a restore',
  (_, machine, context) => {
    const logic = cachedLogic(machine);
    const event = fc.record({ type: fc.constantFrom(...machine.events), ...FIELDS });
    const visited = new Set();
    const agrees = (events, restoreAt) => {
      const plain = createActor(machine, { input: context }).start();
      let cached = createActor(logic, { input: { context } }).start();
      for (const [index, each] of events.entries()) {
        const before = plain.getSnapshot();
        for (const state of statesIn(machine.root)) if (before._nodes.includes(state)) visited.add(state);
        if (before.status === 'done') return;
        if (index === restoreAt) cached = createActor(logic, { input: JSON.parse(seen(before)) }).start();
        const cachedBefore = cached.getSnapshot();
        expect(cachedBefore.can(each)).toBe(before.can(each));
        plain.send(each);
        cached.send(each);
        expect(seen(cached.getSnapshot())).toBe(seen(plain.getSnapshot()));
        expect(cached.getSnapshot() === cachedBefore).toBe(plain.getSnapshot() === before);
      }
    };
    fc.assert(fc.property(fc.array(event, { minLength: 12, maxLength: 12 }), fc.nat(11), agrees), {
      seed: 1,
      numRuns: 500,
    });
    expect(statesIn(machine.root).filter((state) => !visited.has(state) || state.always)).toEqual([]);
  },
);

test('an action that is no assignment is refused by name, and not passed over', () => {
  const machine = setup({ actions: { ring: () => {} } }).createMachine({
    id: 'bell',
    on: { pushed: { actions: 'ring' } },
  });
  const logic = cachedLogic(machine);
  const snapshot = createActor(logic, { input: { context: {} } }).getSnapshot();
  expect(() => logic.transition(snapshot, { type: 'pushed' })).toThrow(
    'The action ring of the bell machine is not a named assign of a function',
  );
});
