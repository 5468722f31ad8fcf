/** What the node's next process needs to go on with a session, in named parts. Their names and shapes are a stored format. */
export type Saved = Readonly<Record<string, unknown>>;

/** The part that one layer of a session saves, and alone reads. */
export interface SavedPart<Value> {
  /** A value must be JSON. One that is given again as the same object is taken to be unchanged. */
  of(value: Value): Saved;
  in(saved: Saved): Value | undefined;
}

export function savedPart<Value>(name: string): SavedPart<Value> {
  return { of: (value) => ({ [name]: value }), in: (saved) => saved[name] as Value | undefined };
}

/** A session that is being taken over. */
export interface Resumption {
  readonly saved: Saved;
  /** How often it has been, this time included. */
  readonly count: number;
  /** For how long no process has had it. */
  readonly gapMs: number;
}

/** Where a node keeps its sessions for its next process. Nothing here throws. */
export interface LeaseStore {
  /** Adds these parts to what the lease has, at the end of this turn. */
  save(lease: string, saved: Saved): void;
  forget(lease: string): void;
  /** Writes now. */
  flush(): void;
  /** For a lease of an earlier process that is not taken over: resolves when nothing of its session remains. */
  discard(lease: string): Promise<void>;
}
