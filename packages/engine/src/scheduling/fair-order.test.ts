import fc from 'fast-check';
import { expect, test } from 'vitest';
import { brokenInvariants } from '../state/invariants.js';
import { ScriptedGrid } from '../testing/scripted-grid.js';
import { explainWait } from './explain-wait.js';
import { Planner } from './planner.js';

/** A grid whose one planner follows the log, as a gateway's does. */
class PlannedGrid extends ScriptedGrid {
  now = 0;
  #planner = new Planner(this.state);
  #count = 0;

  constructor(teams, slots) {
    super();
    this.join('A');
    this.setTeams('A', teams);
    if (slots) this.link('A', 'n', { slots: { chrome: slots }, maxSessions: slots });
  }

  append(payload) {
    const step = super.append(payload);
    this.#planner.update(step);
    return step;
  }

  ask(team, count = 1, options = {}) {
    return Array.from({ length: count }, () => {
      const requestId = `${team}${++this.#count}`;
      this.requestAs(team, 'A', requestId, options);
      return requestId;
    });
  }

  /** Claims what the plan says, and returns those requests' ids. */
  serve() {
    const plan = this.#planner.plan({ inFlight: new Map(), isClaimable: () => true, canReach: () => true });
    for (const { claim } of plan) {
      expect(this.write('A', 'slotClaimed', claim).refusal).toBeUndefined();
      this.toSession('A', 'sessionStarted', claim.requestId);
    }
    return plan.map(({ claim }) => claim.requestId);
  }

  end(requestId) {
    this.toSession('A', 'sessionEnded', requestId);
  }

  /** Ends the oldest session and fills its slot, so many times. Returns who got it each time. */
  turnOver(times) {
    return Array.from({ length: times }, () => {
      this.end([...this.state.sessions.live()].find(({ phase }) => phase === 'running').requestId);
      return this.serve()[0];
    });
  }
}

const countByTeam = (ids) =>
  Object.fromEntries(
    [...new Set(ids.map((id) => id[0]))].map((team) => [team, ids.filter((id) => id[0] === team).length]),
  );

test.each([1, 2, 10])(
  'of %i slot(s), the next free one goes to a team that asks for one after another has queued 500',
  (slots) => {
    const grid = new PlannedGrid({ a: { weight: 100 }, b: {} }, slots);
    grid.ask('a', 500);
    grid.serve();
    const [late] = grid.ask('b');
    expect(grid.turnOver(1)).toEqual([late]);
  },
);

test('slots are shared by weight, and the share of a team that wants less goes to the others', () => {
  const grid = new PlannedGrid({ a: { weight: 3 }, b: {}, c: { weight: 50 } }, 13);
  for (const team of ['b', 'a']) grid.ask(team, 50);
  grid.ask('c');
  expect(countByTeam(grid.serve())).toEqual({ a: 9, b: 3, c: 1 });
});

test('a single slot is shared by weight over time, and an idle team saves no turns up', () => {
  const grid = new PlannedGrid({ a: { weight: 3 }, b: {}, c: {} }, 1);
  for (const team of ['a', 'b']) grid.ask(team, 100);
  grid.serve();
  expect(countByTeam(grid.turnOver(40))).toEqual({ a: 30, b: 10 });
  grid.ask('c', 100);
  expect(countByTeam(grid.turnOver(20)).c).toBe(4);
});

test.each([
  ['on its own node', { team: 'b' }, 2],
  ['of another browser', {}, 2],
  ['of another browser, while one slot is at stake', {}, 1],
])('the slots that a team holds and turns over %s do not count against it', (_name, reservation, slots) => {
  const grid = new PlannedGrid({ a: {}, b: {} }, slots);
  grid.link('A', 'other', { slots: { firefox: 9 }, maxSessions: 9, ...reservation });
  grid.ask('a', 50);
  grid.serve();
  grid.ask('b', 9, { browserName: 'firefox' });
  grid.serve();
  const [late] = grid.ask('b');
  expect(grid.turnOver(1)).toEqual([late]);
});

test('a request for a browser of which its team holds none does not carry the backlog past the others', () => {
  const grid = new PlannedGrid({ a: {}, b: {} }, 5);
  grid.ask('a', 4);
  grid.ask('b');
  grid.serve();
  grid.link('A', 'mixed', { slots: { chrome: 1, firefox: 1 }, maxSessions: 1 });
  const [onMixed] = grid.ask('a');
  grid.serve();
  grid.ask('a', 10);
  grid.ask('a', 1, { browserName: 'firefox' });
  const late = grid.ask('b');
  grid.end(onMixed);
  expect(grid.serve()).toEqual(late);
});

test('the wait of a team whose rival wins back each slot that it frees names the share', () => {
  const grid = new PlannedGrid({ a: { weight: 9 }, b: {} }, 3);
  const waiting = grid.ask('b', 2).at(-1);
  grid.ask('a', 50);
  grid.serve();
  expect(explainWait(grid.state, grid.session(waiting))).toContain('Team b has 1 slot(s) there at weight 1');
});

test('a team at its quota leaves free slots to the others, and its wait names the quota', () => {
  const grid = new PlannedGrid({ a: { maxSessions: 2 }, b: {} }, 5);
  const held = grid.ask('a', 5).at(-1);
  grid.ask('b', 2);
  expect(countByTeam(grid.serve())).toEqual({ a: 2, b: 2 });
  expect(explainWait(grid.state, grid.session(held))).toBe(
    'Team a has 2 slot(s), and its quota is max-sessions = 2',
  );
  expect(grid.claim('A', held, 'n', 4).refusal).toBe('its team has as many sessions as it may');

  grid.setTeams('A', { a: { maxSessions: 3 }, b: {} });
  expect(countByTeam(grid.serve())).toEqual({ a: 1 });
});

test('the wait of a team that has more than its share names the share, and not the other team', () => {
  const grid = new PlannedGrid({ a: { weight: 2 }, b: {} }, 2);
  const waiting = grid.ask('a', 3).at(-1);
  grid.serve();
  const why = (id) => explainWait(grid.state, grid.session(id));
  expect(why(waiting)).not.toContain('share');
  const [other] = grid.ask('b');
  expect(why(waiting)).toContain(
    'Team a has 2 slot(s) there at weight 2, and a team that has less of its fair share is waiting too',
  );
  expect(why(other)).not.toContain('share');
});

test("priority orders a team's own requests, and gains it nothing over another team", () => {
  const grid = new PlannedGrid({ a: {}, b: {} }, 1);
  grid.ask('a');
  grid.serve();
  const [low, plain, high] = [-1, 0, 1000].flatMap((priority) => grid.ask('a', 1, { priority }));
  const [other] = grid.ask('b', 1, { priority: -1000 });
  expect(grid.turnOver(4)).toEqual([other, high, plain, low]);
});

test.each([
  ['a point for each ten seconds', 3, 30],
  ['all at half of its time-out', 1000, 160],
])('under a stream of higher priorities, waiting gains a request %s', (_name, priority, seconds) => {
  const grid = new PlannedGrid({ a: {} }, 1);
  grid.ask('a');
  grid.serve();
  const [plain] = grid.ask('a');
  do {
    grid.now += 10_000;
    grid.ask('a', 1, { priority });
  } while (grid.turnOver(1)[0] !== plain && grid.now < 300_000);
  expect(grid.now / 1000).toBe(seconds);
});

test('a reserved node takes its team alone, which fills it first', () => {
  const grid = new PlannedGrid({ a: {}, b: {} }, 2);
  grid.link('A', 'own', { team: 'a' });
  const [first] = grid.ask('a');
  grid.ask('b', 3);
  grid.ask(undefined);
  grid.serve();
  expect(grid.node('own').occupants).toEqual({ 0: first });
});

test('whatever is asked and ended, quotas hold and no slot idles while an allowed request fits it', () => {
  const team = fc.constantFrom('a', 'b', 'c', undefined);
  const browserName = fc.constantFrom('chrome', 'firefox', 'lynx');
  const limits = fc.record({
    weight: fc.integer({ min: 1, max: 5 }),
    maxSessions: fc.option(fc.nat(4), { nil: undefined }),
  });
  const step = fc.oneof(
    fc.record({ team, browserName, priority: fc.integer({ min: -2, max: 2 }) }),
    fc.nat(),
  );
  const property = fc.property(
    fc.record({ a: limits, b: limits, c: limits }),
    fc.array(fc.array(step, { maxLength: 6 }), { minLength: 8, maxLength: 15 }),
    (teams, batches) => {
      const grid = new PlannedGrid(teams, 2);
      grid.link('A', 'mixed', { slots: { chrome: 2, firefox: 2 }, maxSessions: 3 });
      grid.link('A', 'own', { slots: { firefox: 2 }, team: 'a' });
      const inPhase = (wanted) => [...grid.state.sessions.live()].filter(({ phase }) => phase === wanted);
      for (const batch of batches) {
        for (const each of batch) {
          const running = inPhase('running');
          if (typeof each !== 'number') grid.ask(each.team, 1, each);
          else if (running.length > 0) grid.end(running[each % running.length].requestId);
        }
        grid.serve();
        expect(brokenInvariants(grid.state)).toEqual([]);
        const roomOf = (name) =>
          (teams[name]?.maxSessions ?? 99) - inPhase('running').filter(({ team }) => team === name).length;
        expect(Math.min(...Object.keys(teams).map(roomOf))).toBeGreaterThanOrEqual(0);
        const hasSlotFor =
          ({ team, alternatives }) =>
          (node) =>
            (node.team ?? team) === team &&
            Object.keys(node.occupants).length < node.maxSessions &&
            node.slotGroups
              .flatMap(({ stereotype, count }) => Array(count).fill(stereotype.browserName))
              .some((name, slot) => name === alternatives[0].browserName && !(slot in node.occupants));
        const servable = inPhase('queued').filter(
          (request) => roomOf(request.team) > 0 && [...grid.state.nodes.live()].some(hasSlotFor(request)),
        );
        expect(servable).toEqual([]);
      }
    },
  );
  fc.assert(property, { seed: 19, numRuns: 100 });
});
