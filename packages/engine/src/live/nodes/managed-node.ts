import type {
  ConfirmSession,
  NodeReport,
  NodeStatus,
  StartedElsewhere,
  StartOutcome,
  StartSession,
  StopSession,
} from '@wdgrid/proto';

/** What the engine needs of a node, in-process or over a link. `agent.proto` describes each message. */
export interface ManagedNode {
  getStatus(): NodeStatus;
  /** Rejects only if the outcome is unknown, because the link broke. */
  newSession(order: StartSession): Promise<StartOutcome>;
  stop(order: StopSession): void;
  confirm(query: ConfirmSession): void;
  startedElsewhere?(notice: StartedElsewhere): void;
  drain(): void;
  subscribe(listener: (report: NodeReport) => void): () => void;
}
