import { leaseOf, type StartOutcome } from '@wdgrid/proto';
import { type Capabilities, redactCapabilities, redactText } from '@wdgrid/webdriver';
import type { Journal } from '../../journal/journal.js';
import { holdsSlot, type Session } from '../../machines/session-machine.js';
import type { EventBody } from '../../state/format.js';
import type { ManagedNode } from '../nodes/managed-node.js';
import type { NodeLinks } from '../nodes/node-links.js';

/** What goes to the node with a request's capabilities. Only the team goes into the log too. */
export interface StartExtras {
  readonly parameters?: Readonly<Record<string, unknown>> | undefined;
  readonly clientIsLocal?: boolean | undefined;
  readonly team?: string | undefined;
  readonly traceparent?: string | undefined;
}

type Answer = NonNullable<StartOutcome['body']>;

/** Has nodes start the browser of one request. Its capabilities, and the node's answer, are whole only here. */
export class BrowserStart {
  readonly #journal: Journal;
  readonly #links: NodeLinks<ManagedNode>;
  readonly #alternatives: readonly Capabilities[];
  readonly #extras: StartExtras;
  #last: { readonly lease: string; readonly answer: Answer } | undefined;

  constructor(
    journal: Journal,
    links: NodeLinks<ManagedNode>,
    alternatives: readonly Capabilities[],
    extras: StartExtras,
  ) {
    this.#journal = journal;
    this.#links = links;
    this.#alternatives = alternatives;
    this.#extras = extras;
  }

  /** What the node said to the session's present attempt, if it has. */
  answerTo(session: Session): Answer | undefined {
    return this.#last?.lease === leaseOf(session) ? this.#last.answer : undefined;
  }

  /** Proposes the outcome, unless the link breaks or `isWanted` has turned false by then. It may be called again. */
  async order(session: Session, isWanted: () => boolean): Promise<void> {
    if (!holdsSlot(session)) return;
    const { nodeId, slot, alternative } = session.placement;
    const lease = leaseOf(session);
    const { parameters, ...extras } = this.#extras;
    const order = { lease, slot, capabilities: this.#alternatives[alternative], parameters, ...extras };
    const reply = await this.#links
      .get(nodeId)
      ?.newSession(order)
      .catch(() => undefined);

    const isAwaited =
      this.#journal.state.findLease(nodeId, lease)?.phase === 'starting' && !this.answerTo(session);
    if (!reply?.body || !isAwaited || !isWanted()) return;
    this.#last = { lease, answer: reply.body };
    void this.#journal.propose(eventOf(session, reply.body));
  }

  /** Lets the nodes on which a running session first failed know that the request was not at fault. */
  tellNodesThatFailed({ requestId, failures, placement }: Session): void {
    for (const [index, { nodeId }] of failures.entries()) {
      if (nodeId === placement?.nodeId) continue;
      this.#links.get(nodeId)?.startedElsewhere?.({ lease: leaseOf({ requestId, attempt: index + 1 }) });
    }
  }
}

function eventOf({ requestId, attempt }: Session, answer: Answer): EventBody {
  if (answer.$case === 'started') {
    const { sessionId, capabilities = {} } = answer.value;
    return {
      $case: 'sessionStarted',
      value: { requestId, attempt, sessionId, capabilities: redactCapabilities(capabilities) },
    };
  }
  const { message, nodeAtFault } = answer.value;
  return {
    $case: 'sessionStartFailed',
    value: { requestId, attempt, message: redactText(message), nodeAtFault },
  };
}
