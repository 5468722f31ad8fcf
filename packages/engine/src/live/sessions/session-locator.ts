import { afterAwake, type Clock, describeMissingSession, within } from '@wdgrid/proto';
import { WebDriverError } from '@wdgrid/webdriver';
import type { Journal } from '../../journal/journal.js';
import type { Placement } from '../../machines/session-machine.js';
import { type Caller, sees } from '../../state/caller.js';
import type { ManagedNode } from '../nodes/managed-node.js';
import type { NodeLinks } from '../nodes/node-links.js';

const CATCH_UP_LIMIT_MS = 5_000;
/** Lets the node be declared lost first, which gives the client the better error. */
const VERDICT_MARGIN_MS = 2_000;

/** For a session that the grid does not know, or that has ended. */
export class MissingSessionError<Node> extends WebDriverError {
  /** The node that had it, if that is linked. */
  readonly node: Node | undefined;

  constructor(message: string, node: Node | undefined) {
    super('invalid session id', message);
    this.node = node;
  }
}

/** Finds the node to which a session's commands go. */
export class SessionLocator<Node extends ManagedNode> {
  readonly #journal: Journal;
  readonly #links: NodeLinks<Node>;
  readonly #clock: Clock;
  readonly #nodeTimeoutMs: number;

  constructor(journal: Journal, links: NodeLinks<Node>, options: { clock: Clock; nodeTimeoutMs: number }) {
    this.#journal = journal;
    this.#links = links;
    this.#clock = options.clock;
    this.#nodeTimeoutMs = options.nodeTimeoutMs;
  }

  /** Nothing unless the session is running and its link is up. */
  linkedNodeOf(sessionId: string): Node | undefined {
    const session = this.#journal.state.findSession(sessionId);
    return session?.placement && !session.ending ? this.#links.get(session.placement.nodeId) : undefined;
  }

  /** Rejects unless the session is the caller's. Another team's takes the same path as one that never was. */
  async requireOwn(caller: Caller, sessionId: string): Promise<void> {
    const isOwn = () => sees(caller, this.#journal.state.findSession(sessionId));
    if (!isOwn()) await this.#catchUp(sessionId, isOwn);
    if (!isOwn()) throw new MissingSessionError(describeMissingSession(sessionId), undefined);
  }

  /** Waits only if the session is unknown here or its link is down. Rejects with a `WebDriverError`. */
  async locate(sessionId: string, signal: AbortSignal): Promise<Node> {
    const isKnown = () => this.#journal.state.findSession(sessionId) !== undefined;
    if (!isKnown()) await this.#catchUp(sessionId, isKnown);
    return this.#links.get(this.#placementOf(sessionId).nodeId) ?? this.#awaitLink(sessionId, signal);
  }

  /** Another gateway may have created the session a moment ago. */
  async #catchUp(sessionId: string, isKnown: () => boolean): Promise<void> {
    const catchingUp = this.#journal.catchUp().then(
      () => true,
      () => false,
    );
    if ((await within(this.#clock, CATCH_UP_LIMIT_MS, catchingUp)) || isKnown()) return;
    throw new WebDriverError(
      'unknown error',
      `Cannot tell whether session ${sessionId} exists: ${this.#journal.whyStalled()}. The command was not sent`,
    );
  }

  #placementOf(sessionId: string): Placement {
    const { placement, ending } = this.#journal.state.findSession(sessionId) ?? {};
    if (placement && !ending) return placement;
    const ended = placement && ending ? { ...placement, ending } : undefined;
    throw new MissingSessionError(
      describeMissingSession(sessionId, ended),
      ended && this.#links.get(ended.nodeId),
    );
  }

  async #awaitLink(sessionId: string, signal: AbortSignal): Promise<Node> {
    const { nodeId, nodeUri } = this.#placementOf(sessionId);
    const limitMs = this.#links.handOverMsOf(nodeId) + this.#nodeTimeoutMs + VERDICT_MARGIN_MS;
    let [isLate, wake] = [false, () => {}];
    const onChange = () => wake();
    signal.addEventListener('abort', onChange);
    const cleanUps = [
      () => signal.removeEventListener('abort', onChange),
      afterAwake(this.#clock, limitMs, () => {
        isLate = true;
        wake();
      }),
      this.#links.onAttach((attached) => attached === nodeId && wake()),
      this.#journal.subscribe(
        ({ sessions }) => sessions.some(({ after }) => after.sessionId === sessionId) && wake(),
      ),
    ];
    try {
      // A take-over changes the session, and another gateway may see the node before this one does.
      while (!isLate && !signal.aborted) {
        await new Promise<void>((resolve) => {
          wake = resolve;
        });
        const node = this.#links.get(this.#placementOf(sessionId).nodeId);
        if (node && !signal.aborted) return node;
      }
    } finally {
      for (const cleanUp of cleanUps) cleanUp();
    }
    throw new WebDriverError(
      'unknown error',
      `This gateway cannot reach node ${nodeUri}. The command was not sent`,
    );
  }
}
