import {
  type ActorLogic,
  type AnyEventObject,
  type AnyMachineSnapshot,
  type AnyStateMachine,
  initialTransition,
  type StateValue,
  transition,
} from 'xstate';

/** Without a value, the actor starts in the machine's initial state. */
export interface ActorInput {
  readonly value?: StateValue;
  readonly context: unknown;
}

export type CachedLogic = ActorLogic<AnyMachineSnapshot, AnyEventObject, ActorInput>;

type Assignment = (args: { context: unknown; event: AnyEventObject }) => object;

/** What XState does when it takes some transitions from some state. */
interface Outcome {
  readonly target: AnyMachineSnapshot;
  readonly assignments: readonly Assignment[];
}

/** Outcomes by a state's value, and then by each transition that is taken. */
interface Outcomes {
  readonly branches: Map<unknown, Outcomes>;
  outcome?: Outcome;
}

/**
 * Runs a machine for a fraction of the cost. XState evaluates the guards of every event. But which states the chosen
 * transitions lead to, and through which actions, is asked of it only once.
 *
 * So each action must be a named `assign` of a function, and a machine may have no eventless transition, whose guard
 * would go unasked. `cached-logic.test.ts` holds that every machine behaves as it does by itself.
 */
export function cachedLogic(machine: AnyStateMachine): CachedLogic {
  const states = new Map<string, AnyMachineSnapshot>();
  const outcomes: Outcomes = { branches: new Map() };
  let initial: AnyMachineSnapshot | undefined;

  /** One snapshot for each state, so that equal values are the same object. */
  function stateOf(value: StateValue): AnyMachineSnapshot {
    const key = JSON.stringify(value);
    const state = states.get(key) ?? machine.resolveState({ value, context: {} });
    states.set(key, state);
    return state;
  }

  function outcomeOf({ value, context }: AnyMachineSnapshot, event: AnyEventObject): Outcome {
    // XState applies an `assign`, but lists any other action.
    const inert = Object.keys(machine.implementations.actions).map((name) => [name, () => {}]);
    const listing = machine.provide({ actions: Object.fromEntries(inert) });
    const [next, actions] = transition(listing, listing.resolveState({ value, context }), event);
    return {
      target: stateOf(next.value),
      assignments: actions.map(({ type }) => assignmentOf(machine, type)),
    };
  }

  return {
    getInitialSnapshot(_scope, { value, context }) {
      initial ??= stateOf(initialTransition(machine, context)[0].value);
      return { ...(value === undefined ? initial : stateOf(value)), context };
    },

    transition(snapshot, event) {
      let known = branchOf(outcomes, snapshot.value);
      for (const taken of machine.getTransitionData(snapshot, event)) known = branchOf(known, taken);
      known.outcome ??= outcomeOf(snapshot, event);
      const { target, assignments } = known.outcome;
      if (target.value === snapshot.value && assignments.length === 0) return snapshot;
      let { context } = snapshot;
      for (const assign of assignments) context = Object.assign({}, context, assign({ context, event }));
      return { ...target, context };
    },

    getPersistedSnapshot: (snapshot) => machine.getPersistedSnapshot(snapshot),
  };
}

function branchOf({ branches }: Outcomes, key: unknown): Outcomes {
  let branch = branches.get(key);
  if (!branch) {
    branch = { branches: new Map() };
    branches.set(key, branch);
  }
  return branch;
}

function assignmentOf(machine: AnyStateMachine, name: string): Assignment {
  const action = machine.implementations.actions[name];
  if (action && 'assignment' in action && typeof action.assignment === 'function')
    return action.assignment as Assignment;
  throw new TypeError(`The action ${name} of the ${machine.id} machine is not a named assign of a function`);
}
