import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { holdsSlot } from '../machines/session-machine.js';
import { ScriptedGrid } from '../testing/scripted-grid.js';
import { fold } from './fold.js';
import { decodeSnapshot, encodeSnapshot } from './format.js';
import { GridState, HISTORY_LIMITS } from './grid-state.js';
import { brokenInvariants } from './invariants.js';

/** Gateways A and B, both linked to node n with two slots. */
function smallGrid(node = {}) {
  const grid = new ScriptedGrid('A', 'B');
  grid.link('A', 'n', node);
  grid.link('B', 'n', node);
  return grid;
}

function expectNoOp(grid, act) {
  const before = grid.actors;
  expect(act()).toMatchObject({ refusal: expect.any(String), gateways: [], nodes: [], sessions: [] });
  expect(grid.actors).toEqual(before);
}

describe('a session', () => {
  test('holds its slot from the claim until its node reports the end', () => {
    const grid = smallGrid();
    const trail = [
      () => grid.request('A', 'r'),
      () => grid.claim('A', 'r', 'n', 1),
      () => grid.toSession('A', 'sessionStarted', 'r'),
      () => grid.toSession('B', 'sessionStopRequested', 'r', { reason: 'killed' }),
      () => grid.toSession('B', 'sessionEnded', 'r', { reason: 'driver-crashed' }),
    ].map((act) => [act().sessions[0].after.phase, grid.node('n').occupants[1]]);

    expect(trail).toEqual([
      ['queued', undefined],
      ['starting', 'r'],
      ['running', 'r'],
      ['stopping', 'r'],
      ['ended', undefined],
    ]);
    expect(grid.state.findSession('id-r').ending.reason).toBe('killed');
  });

  test('ends when its node said it did, not when the log heard', () => {
    const grid = smallGrid();
    grid.run('A', 'r', 'n', 0);
    const { event } = grid.toSession('A', 'sessionEnded', 'r', { reason: 'idle-timeout', ageMs: 700 });
    expect(grid.session('r').ending.at).toBe(event.time.getTime() - 700);
  });

  test('keeps its place in the queue through two failed starts, and ends at the third', () => {
    const grid = smallGrid();
    grid.request('A', 'first');
    grid.request('A', 'second');
    const queueAfterFailure = () => {
      grid.claim('A', 'first', 'n', 0);
      grid.toSession('A', 'sessionStartFailed', 'first', { nodeAtFault: true, message: 'boom' });
      return [...grid.state.waiting()].map(({ requestId }) => requestId).join();
    };
    expect([1, 2, 3].map(queueAfterFailure)).toEqual(['first,second', 'first,second', 'second']);
    expect(grid.session('first').ending).toMatchObject({ reason: 'start-failed', detail: 'boom' });
    expect(grid.node('n').occupants).toEqual({});
  });

  test('is stopped if its driver gives it the id of a live one', () => {
    const grid = smallGrid();
    grid.run('A', 'first', 'n', 0);
    grid.request('A', 'second');
    grid.claim('A', 'second', 'n', 1);
    grid.toSession('A', 'sessionStarted', 'second', { sessionId: 'id-first' });

    expect(grid.session('second')).toMatchObject({ phase: 'stopping', ending: { reason: 'start-failed' } });
    expect(grid.state.findSession('id-first').requestId).toBe('first');
  });

  test('is forgotten once the history is full', () => {
    const grid = smallGrid();
    for (let i = 0; i <= HISTORY_LIMITS.sessions; i++) {
      grid.run('A', `r${i}`, 'n', 0);
      grid.toSession('A', 'sessionEnded', `r${i}`, { reason: 'client-quit' });
    }
    expect(grid.state.findSession('id-r0')).toBeUndefined();
    expect(grid.state.findSession('id-r1').phase).toBe('ended');
  });
});

describe('a recorded no-op', () => {
  test.each([
    ['a claim on a taken slot', (grid) => grid.claim('B', 'waiting', 'n', 0)],
    ['a claim on a slot that does not exist', (grid) => grid.claim('B', 'waiting', 'n', 2)],
    ['a claim on an unknown node', (grid) => grid.claim('B', 'waiting', 'other', 1)],
    ['a claim on another incarnation', (grid) => grid.claim('B', 'waiting', 'n', 1, { incarnation: 2 })],
    [
      'a claim for an alternative that was not asked for',
      (grid) => grid.claim('B', 'waiting', 'n', 1, { alternative: 1 }),
    ],
    ["a claim for another gateway's request", (grid) => grid.claim('A', 'waiting', 'n', 1)],
    ['a second claim for one session', (grid) => grid.claim('A', 'running', 'n', 1)],
    ['a start without a claim', (grid) => grid.toSession('B', 'sessionStarted', 'waiting')],
    ['a second start', (grid) => grid.toSession('A', 'sessionStarted', 'running')],
    ['the end of another attempt', (grid) => grid.toSession('A', 'sessionEnded', 'running', { attempt: 2 })],
    ['a request id that is taken', (grid) => grid.request('A', 'running')],
    [
      'the loss of a node that is linked',
      (grid) => grid.write('A', 'nodeLost', { nodeId: 'n', unreachableOffset: 0 }),
    ],
    ['the link of an older incarnation', (grid) => grid.link('A', 'n', { incarnation: 0 })],
    ['a second join', (grid) => grid.join('A')],
    ['an event by a stranger', (grid) => grid.request('C', 'new')],
    ['a repeated append', (grid) => grid.append(grid.payloads[2])],
    ['a record that is not an event', (grid) => grid.append('[1, 2')],
  ])('%s', (_name, act) => {
    const grid = smallGrid();
    grid.run('A', 'running', 'n', 0);
    grid.request('B', 'waiting');
    expectNoOp(grid, () => act(grid));
  });

  test("a claim past the node's cap", () => {
    const grid = smallGrid({ maxSessions: 1 });
    grid.run('A', 'running', 'n', 0);
    grid.request('A', 'waiting');
    expectNoOp(grid, () => grid.claim('A', 'waiting', 'n', 1));
  });

  test.each([
    ['nodeUnlinked', {}],
    ['nodeDrainStarted', {}],
    ['nodeHealthChanged', { revision: 1, fault: 'disk full' }],
  ])('a claim after %s', ($case, fields) => {
    const grid = smallGrid();
    grid.request('A', 'r');
    grid.toNode('A', $case, 'n', fields);
    expectNoOp(grid, () => grid.claim('A', 'r', 'n', 0));
  });

  test('an event of unknown type, after which its author carries on', () => {
    const grid = smallGrid();
    const future = grid
      .encode('A', 'nodeLeft', { nodeId: 'n', incarnation: 1 })
      .replace('nodeLeft', 'nodeCloned');
    expectNoOp(grid, () => grid.append(future));
    expect(grid.request('A', 'r').refusal).toBeUndefined();
  });

  test('an event that overtook its predecessor, until both come again in order', () => {
    const grid = smallGrid();
    const [first, second] = ['nodeDrainStarted', 'nodeLeft'].map(($case) =>
      grid.encode('A', $case, { nodeId: 'n', incarnation: 1 }),
    );
    expectNoOp(grid, () => grid.append(second));
    expect([first, second].map((payload) => grid.append(payload).nodes[0].after.phase)).toEqual([
      'draining',
      'gone',
    ]);
  });
});

describe('a node', () => {
  const unlinkAll = (grid) =>
    ['A', 'B'].map((author) => grid.toNode(author, 'nodeUnlinked', 'n')).at(-1).offset;

  test('is unreachable only without any link, and resumes its duty when it returns', () => {
    const grid = smallGrid();
    const phases = [
      () => grid.toNode('A', 'nodeDrainStarted', 'n'),
      () => grid.toNode('A', 'nodeUnlinked', 'n'),
      () => grid.toNode('B', 'nodeUnlinked', 'n'),
      () => grid.link('A', 'n'),
    ].map((act) => act().nodes[0].after.phase);
    expect(phases).toEqual(['draining', 'draining', 'unreachable', 'draining']);
  });

  test('follows its newest health report', () => {
    const grid = smallGrid();
    expect(
      grid.toNode('A', 'nodeHealthChanged', 'n', { revision: 1, fault: 'down' }).nodes[0].after.phase,
    ).toBe('quarantined');
    expect(grid.toNode('A', 'nodeHealthChanged', 'n', { revision: 2, fault: '' }).nodes[0].after.phase).toBe(
      'up',
    );
    expectNoOp(grid, () => grid.toNode('B', 'nodeHealthChanged', 'n', { revision: 1, fault: 'down' }));
  });

  test.each([
    ['node-lost', (grid) => grid.write('A', 'nodeLost', { nodeId: 'n', unreachableOffset: unlinkAll(grid) })],
    ['node-restarted', (grid) => grid.link('A', 'n', { incarnation: 2 })],
  ])('ends its running sessions as %s, and returns a start to the queue', (reason, act) => {
    const grid = smallGrid();
    grid.run('A', 'running', 'n', 0);
    grid.request('A', 'starting');
    grid.claim('A', 'starting', 'n', 1);
    act(grid);

    expect(grid.session('running')).toMatchObject({
      phase: 'ended',
      ending: { reason },
      placement: { nodeId: 'n' },
    });
    expect(grid.session('starting')).toMatchObject({ phase: 'queued', placement: null });
    expect(grid.node('n').occupants).toEqual({});
  });

  test('is not lost for an outage that is over', () => {
    const grid = smallGrid();
    const unreachableOffset = unlinkAll(grid);
    grid.link('A', 'n');
    grid.toNode('A', 'nodeUnlinked', 'n');
    expectNoOp(grid, () => grid.write('B', 'nodeLost', { nodeId: 'n', unreachableOffset }));
  });
});

test('a gateway that leaves takes its waiting requests and its links, but not its running sessions', () => {
  const grid = smallGrid();
  grid.run('A', 'running', 'n', 0);
  for (const requestId of ['starting', 'queued']) grid.request('A', requestId);
  grid.claim('A', 'starting', 'n', 1);
  grid.request('B', 'other');
  grid.evict('B', 'A');

  const phases = ['running', 'starting', 'queued', 'other'].map((requestId) => grid.session(requestId).phase);
  expect(phases).toEqual(['running', 'stopping', 'ended', 'queued']);
  expect(grid.node('n').links).toEqual(['B']);
  expectNoOp(grid, () => grid.evict('A', 'B'));
  expectNoOp(grid, () => grid.request('A', 'late'));
});

test('a new incarnation keeps the sessions that it names and that fit, in their new slots', () => {
  const grid = new ScriptedGrid('A');
  grid.link('A', 'n', { slots: { chrome: 5 }, maxSessions: 5 });
  const names = ['moved', 'quit', 'unnamed', 'doubled', 'outside'];
  for (const [slot, name] of names.entries()) grid.run('A', name, 'n', slot);
  const kept = Object.entries({
    'unknown/1': 0,
    'moved/1': 1,
    'doubled/1': 1,
    'outside/1': 2,
    'unnamed/2': 0,
  });
  const ended = [{ lease: 'quit/1', reason: 'client-quit', detail: '', ageMs: 0 }];
  grid.link('A', 'n', {
    incarnation: 2,
    takeOver: { kept: kept.map(([lease, slot]) => ({ lease, slot })), ended },
  });

  expect(names.map((name) => grid.session(name).ending?.reason)).toEqual([
    undefined,
    'client-quit',
    ...Array(3).fill('node-restarted'),
  ]);
  expect([grid.node('n').occupants, grid.session('moved').placement.slot]).toEqual([{ 1: 'moved' }, 1]);
  expect(brokenInvariants(grid.state)).toEqual([]);
  expect(grid.payloads.slice(-2).map((payload) => JSON.parse(payload).version)).toEqual([1, 3]);
});

test('an event from a newer format stops the fold', () => {
  const grid = smallGrid();
  const future = grid.payloads[0].replace('"version":1', '"version":5');
  expect(() => grid.append(future)).toThrow(/offset 4 has format version 5.*upgrade/);
});

test('whatever is written, slots and sessions agree, and any snapshot with its tail equals the whole fold', () => {
  const [author, node, request] = [
    ['A', 'B'],
    ['m', 'n'],
    ['r', 's', 't', 'u'],
  ].map((ids) => fc.constantFrom(...ids));
  const small = fc.integer({ min: 1, max: 2 });
  const action = (name, ...args) => fc.tuple(fc.constant(name), author, ...args);
  const claim = action('claim', request, node, fc.nat(2));
  const sessionEvent = fc.constantFrom(
    'sessionStarted',
    'sessionStartFailed',
    'sessionStopRequested',
    'sessionEnded',
  );
  const actions = fc.oneof(
    { weight: 1, arbitrary: fc.oneof(action('join'), action('evict', author)) },
    {
      weight: 1,
      arbitrary: action('toNode', fc.constantFrom('nodeUnlinked', 'nodeDrainStarted', 'nodeLeft'), node),
    },
    {
      weight: 2,
      arbitrary: action(
        'link',
        node,
        fc.record({ maxSessions: small, incarnation: fc.constantFrom(1, 1, 1, 2) }),
      ),
    },
    { weight: 3, arbitrary: action('request', request) },
    { weight: 8, arbitrary: claim },
    {
      weight: 5,
      arbitrary: action('toSession', sessionEvent, request, fc.record({ nodeAtFault: fc.boolean() })),
    },
  );

  fc.assert(
    fc.property(fc.array(actions, { minLength: 30, maxLength: 80 }), fc.nat(30), (script, cut) => {
      const grid = smallGrid();
      for (const [name, ...args] of script) {
        grid[name](...args);
        const held = [...grid.state.sessions.live()]
          .filter(holdsSlot)
          .map((s) => `${s.placement.nodeId}/${s.placement.slot}/${s.requestId}`);
        const occupied = [...grid.state.nodes.live()].flatMap((n) =>
          Object.entries(n.occupants).map(([slot, id]) => `${n.nodeId}/${slot}/${id}`),
        );
        expect(held.sort()).toEqual(occupied.sort());
      }

      let state = new GridState();
      for (const [offset, payload] of grid.payloads.entries()) {
        if (offset === cut) state = decodeSnapshot(encodeSnapshot(state));
        fold(state, { offset, payload });
      }
      expect(encodeSnapshot(state)).toEqual(encodeSnapshot(grid.state));
    }),
    { seed: 1, numRuns: 200 },
  );
});
