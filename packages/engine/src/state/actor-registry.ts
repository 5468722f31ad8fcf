import { type AnyActor, type AnyMachineSnapshot, createActor, type StateValue } from 'xstate';
import type { ActorInput, CachedLogic } from '../machines/cached-logic.js';

export interface Change<View> {
  /** Absent when the actor is new. */
  readonly before: View | undefined;
  readonly after: View;
}

export interface RegistrySnapshot<Context, View> {
  readonly live: readonly { readonly value: StateValue; readonly context: Context }[];
  readonly history: readonly View[];
}

export interface RegistryOptions<Context, View> {
  readonly logic: CachedLogic;
  keyOf(context: Context): string;
  viewOf(value: StateValue, context: Context): View;
  /** How many finished actors are remembered. */
  readonly historyLimit: number;
  onForgotten?(view: View): void;
}

/**
 * The actors of one machine, by key, in order of creation. They are root actors because XState copies a
 * parent's children at every spawn. A finished actor is reduced to its last view.
 */
export class ActorRegistry<Context, Event extends { type: string }, View extends Context> {
  readonly #options: RegistryOptions<Context, View>;
  readonly #live = new Map<string, { readonly actor: AnyActor; view: View }>();
  readonly #history = new Map<string, View>();

  /** Kept, since a new iterator would step over every deleted entry again. */
  readonly #oldest = this.#history.entries();

  constructor(options: RegistryOptions<Context, View>) {
    this.#options = options;
  }

  get(key: string): View | undefined {
    return this.#live.get(key)?.view ?? this.#history.get(key);
  }

  getLive(key: string): View | undefined {
    return this.#live.get(key)?.view;
  }

  *live(): IterableIterator<View> {
    for (const { view } of this.#live.values()) yield view;
  }

  get liveCount(): number {
    return this.#live.size;
  }

  history(): IterableIterator<View> {
    return this.#history.values();
  }

  spawn(context: Context): Change<View> {
    this.#history.delete(this.#options.keyOf(context));
    return { before: undefined, after: this.#adopt({ context }) };
  }

  can(key: string, event: Event): boolean {
    const snapshot: AnyMachineSnapshot | undefined = this.#live.get(key)?.actor.getSnapshot();
    return snapshot?.can(event) ?? false;
  }

  /** Returns nothing if there is no such actor, or if its machine does not take the event. */
  send(key: string, event: Event): Change<View> | undefined {
    const entry = this.#live.get(key);
    if (!entry) return undefined;
    const previous: AnyMachineSnapshot = entry.actor.getSnapshot();
    entry.actor.send(event);
    const snapshot: AnyMachineSnapshot = entry.actor.getSnapshot();
    if (snapshot === previous) return undefined;

    const before = entry.view;
    entry.view = this.#options.viewOf(snapshot.value, snapshot.context);
    if (snapshot.status === 'done') this.#retire(key, entry.view);
    return { before, after: entry.view };
  }

  toSnapshot(): RegistrySnapshot<Context, View> {
    const live = Array.from(this.#live.values(), ({ actor }) => {
      const { value, context }: AnyMachineSnapshot = actor.getSnapshot();
      return { value, context };
    });
    return { live, history: [...this.#history.values()] };
  }

  restore({ live, history }: RegistrySnapshot<Context, View>): void {
    for (const state of live) this.#adopt(state);
    for (const view of history) this.#history.set(this.#options.keyOf(view), view);
  }

  #adopt(input: ActorInput): View {
    const actor = createActor(this.#options.logic, { input });
    const { value, context }: AnyMachineSnapshot = actor.start().getSnapshot();
    const view = this.#options.viewOf(value, context);
    this.#live.set(this.#options.keyOf(view), { actor, view });
    return view;
  }

  #retire(key: string, view: View): void {
    this.#live.delete(key);
    this.#history.set(key, view);
    const oldest = this.#history.size > this.#options.historyLimit ? this.#oldest.next().value : undefined;
    if (!oldest) return;
    this.#history.delete(oldest[0]);
    this.#options.onForgotten?.(oldest[1]);
  }
}
