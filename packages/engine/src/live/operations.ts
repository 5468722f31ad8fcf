import type { SessionRouted, Team } from '@wdgrid/proto';
import { type Clock, within } from '@wdgrid/proto';
import {
  type Annotation,
  invalidArgument,
  redactAnnotation,
  redactCapabilities,
  WebDriverError,
} from '@wdgrid/webdriver';
import type { Journal } from '../journal/journal.js';
import type { EventBody } from '../state/format.js';
import type { Refusal } from '../state/step.js';

const RECORD_LIMIT_MS = 10_000;
/** While the log is down, an annotation waits for it unless this many events do. */
const MAX_BACKLOG = 10_000;

interface SessionIds {
  readonly requestId: string;
  readonly sessionId: string | null;
  readonly team?: string | undefined;
}

/** What operators and tests tell the grid. Each is an event, so it holds on every gateway and shows in a replay. */
export class Operations {
  readonly #journal: Journal;
  readonly #clock: Clock;

  constructor(journal: Journal, clock: Clock) {
    this.#journal = journal;
    this.#clock = clock;
  }

  /** Writes nothing if the grid has these already. It resolves however long the log takes. */
  async setTeams(teams: readonly Team[]): Promise<void> {
    const textOf = (all: readonly Team[]) =>
      JSON.stringify(all.map((team) => [team.name, team.maxSessions, team.maxQueued, team.weight]));
    if (textOf(teams) !== textOf(this.#journal.state.teams.all()))
      await this.#journal.propose({ $case: 'teamsChanged', value: { teams: [...teams] } });
  }

  /** Resolves with false if the grid has no such node. */
  async drainNode(nodeId: string): Promise<boolean> {
    const node = this.#journal.state.nodes.getLive(nodeId);
    if (node)
      await this.#record({ $case: 'nodeDrainStarted', value: { nodeId, incarnation: node.incarnation } });
    return node !== undefined && node.phase !== 'removed';
  }

  async removeNode(nodeId: string): Promise<void> {
    const node = this.#journal.state.nodes.getLive(nodeId);
    if (node?.phase === 'unreachable') {
      await this.#record({
        $case: 'nodeLost',
        value: { nodeId, unreachableOffset: node.unlinkedOffset ?? 0 },
      });
    } else if (node)
      await this.#record({ $case: 'nodeRemoved', value: { nodeId, incarnation: node.incarnation } });
  }

  /** Resolves when the order is in the log. The slot is free once the node has carried it out. */
  async kill(requestId: string, detail = 'an operator ended it'): Promise<boolean> {
    return !(await this.#record({
      $case: 'sessionStopRequested',
      value: { requestId, reason: 'killed', detail },
    }));
  }

  /** Fails the requests that have no slot yet, and resolves with their number. */
  async clearQueue(): Promise<number> {
    const queued = this.#journal.state.queued();
    const killed = await Promise.all(
      queued.map(({ requestId }) => this.kill(requestId, 'Request queue was cleared')),
    );
    return killed.filter(Boolean).length;
  }

  async route({ capabilities = {}, ...route }: SessionRouted): Promise<void> {
    const refusal = await this.#record({
      $case: 'sessionRouted',
      value: { ...route, capabilities: redactCapabilities(capabilities) },
    });
    if (refusal) throw invalidArgument(`The session cannot be routed: ${refusal}`);
  }

  async unroute(sessionId: string): Promise<void> {
    await this.#record({ $case: 'sessionUnrouted', value: { sessionId } });
  }

  /** Resolves when it is in the log. */
  async annotate(session: SessionIds, annotation: Annotation): Promise<void> {
    await this.#record(annotated(session, annotation));
  }

  /** For a command, which never waits for the log. */
  annotateSoon(session: SessionIds, annotation: Annotation): void {
    const journal = this.#journal;
    if (journal.backlog >= MAX_BACKLOG)
      throw new WebDriverError('unknown error', `Nothing was done: ${journal.whyStalled()}`);
    void journal.propose(annotated(session, annotation));
  }

  async #record(body: EventBody): Promise<Refusal> {
    const journal = this.#journal;
    if (journal.fault) throw new WebDriverError('unknown error', `Nothing was done: ${journal.fault}`);
    const step = await within(this.#clock, RECORD_LIMIT_MS, journal.propose(body));
    if (step) return step.refusal;
    throw new WebDriverError(
      'unknown error',
      `It will be done when the log takes it: ${journal.whyStalled()}`,
    );
  }
}

const annotated = ({ requestId, sessionId, team }: SessionIds, annotation: Annotation): EventBody => ({
  $case: 'sessionAnnotated',
  value: { requestId, sessionId: sessionId ?? '', team, ...redactAnnotation(annotation) },
});
