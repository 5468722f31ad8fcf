import { randomUUID } from 'node:crypto';
import { type ServerDuplexStream, status } from '@grpc/grpc-js';
import { NodeRejectedError, sessionCount } from '@wdgrid/engine';
import { HttpRequest } from '@wdgrid/http';
import {
  type AgentFrame,
  BY_DEFAULT_HEADER,
  FrameWriter,
  type GatewayFrame,
  LinkPulse,
  type LinkRequest,
  type LinkResponse,
  systemClock,
  within,
} from '@wdgrid/proto';
import { messageOf } from '@wdgrid/webdriver';
import type { Logger } from 'pino';
import type { EvidenceReceiver } from '../evidence/evidence-receiver.js';
import type { Grid } from '../grid.js';
import { ExchangeClient } from './exchange-client.js';
import { type Holder, isContested, settleClaim } from './node-id-claims.js';
import { isRegisteredByUri } from './registered-by-uri.js';
import { RemoteNode } from './remote-node.js';

const INTRODUCTION_LIMIT_MS = 30_000;

export interface AgentLinkOptions {
  readonly grid: Grid;
  readonly nodeTimeoutMs: number;
  /** Absent when traces are off. */
  readonly evidence: EvidenceReceiver | undefined;
  readonly logger: Logger;
}

/** The gateway's other links. */
interface Links {
  holderOf(nodeId: string): Holder | undefined;
  onClose(): void;
}

/** One agent's Link call: it greets the agent, puts its node in the grid, and takes it out when the call ends. */
export class AgentLink implements Holder {
  readonly token = randomUUID();
  readonly exchanges: ExchangeClient;
  readonly #call: ServerDuplexStream<LinkRequest, LinkResponse>;
  readonly #options: AgentLinkOptions;
  readonly #links: Links;
  readonly #writer: FrameWriter<GatewayFrame>;
  readonly #pulse: LinkPulse;
  readonly #introductionLimit: NodeJS.Timeout;
  readonly #closed = new AbortController();
  /** The agent was not told to join this grid. */
  readonly #joinsByDefault: boolean;
  #node: RemoteNode | undefined;
  #detach: (() => void) | undefined;

  constructor(call: ServerDuplexStream<LinkRequest, LinkResponse>, options: AgentLinkOptions, links: Links) {
    this.#call = call;
    this.#options = options;
    this.#links = links;
    this.#joinsByDefault = call.metadata.get(BY_DEFAULT_HEADER).length > 0;
    this.#writer = new FrameWriter(call, () => this.#fail(status.UNAVAILABLE, 'The agent is not reading'));
    this.exchanges = new ExchangeClient(this.#writer);
    this.#pulse = new LinkPulse(
      () => this.#writer.write({ body: { $case: 'heartbeat', value: {} } }),
      () => this.#fail(status.UNAVAILABLE, 'The agent has gone silent'),
    );
    this.#introductionLimit = setTimeout(
      () => this.#fail(status.DEADLINE_EXCEEDED, 'The agent sent no status'),
      INTRODUCTION_LIMIT_MS,
    );

    call.on('data', ({ frames }: LinkRequest) => this.#receiveAll(frames));
    call.on('cancelled', () => this.#close());
    call.on('end', () => {
      this.#close();
      call.end();
    });
    const { grid, nodeTimeoutMs } = options;
    const value = {
      gatewayId: grid.gatewayId,
      linkToken: this.token,
      nodeTimeoutMs,
      evidence: options.evidence?.policy,
      takesHandOver: true,
    };
    this.#writer.write({ body: { $case: 'welcome', value } });
  }

  /** The node that it has put in the grid. */
  get nodeId(): string | undefined {
    return this.#detach && this.#node?.getStatus().node?.nodeId;
  }

  async answersWithin(limitMs: number): Promise<boolean> {
    // Agents of every release answer this, if only with 404.
    const asked = this.exchanges.execute(new HttpRequest('GET', '/status'));
    const hasAnswered = asked.then(
      () => true,
      () => !this.#closed.signal.aborted,
    );
    if (await within(systemClock, limitMs, hasAnswered)) return true;
    this.#fail(status.ABORTED, 'A newer link took over');
    return false;
  }

  sendPeers(): void {
    if (!this.#node) return;
    const { grid } = this.#options;
    const peers = [...grid.state.gateways.live()]
      .filter(({ gatewayId, agentAddress }) => gatewayId !== grid.gatewayId && agentAddress !== '')
      .map(({ gatewayId, agentAddress: address }) => ({ gatewayId, address }));
    this.#writer.write({ body: { $case: 'peers', value: { peers } } });
  }

  /** An agent that nobody told to join gives way to its registration by URI, or its slots would count twice. */
  leaveIfRegistered(): void {
    const { grid } = this.#options;
    const description = this.#joinsByDefault ? this.#node?.getStatus().node : undefined;
    if (!description || !isRegisteredByUri(grid, description)) return;
    const known = this.#detach && grid.state.nodes.getLive(description.nodeId);
    if (known && sessionCount(known) > 0) return;
    this.#node?.receive({ body: { $case: 'farewell', value: {} } });
    this.#end(status.ALREADY_EXISTS, 'It is registered there by its URI');
  }

  #receiveAll(frames: readonly AgentFrame[]): void {
    try {
      for (const frame of frames) if (!this.#closed.signal.aborted) this.#receive(frame);
    } catch (error) {
      this.#failWith(error);
    }
  }

  #receive({ body }: AgentFrame): void {
    this.#pulse.hear(body?.$case);
    if (body?.$case === 'report' && body.value.body?.$case === 'handOver')
      this.#options.logger.info(
        { nodeId: this.nodeId },
        'Node is handing over, and will be unreachable for a moment',
      );
    if (body?.$case === 'reply') this.exchanges.deliver(body.value);
    else if (body?.$case !== 'report') return;
    else if (this.#node) this.#node.receive(body.value);
    else if (body.value.body?.$case === 'status')
      this.#admit(new RemoteNode(body.value.body.value, this.#writer, this.exchanges));
  }

  #admit(node: RemoteNode): void {
    clearTimeout(this.#introductionLimit);
    this.#node = node;
    this.leaveIfRegistered();
    if (this.#closed.signal.aborted) return;
    if (!isContested(this.#options.grid, node.getStatus())) this.#attach(node);
    else this.#contest(node).catch((error: unknown) => this.#failWith(error));
    // Also while it is contested: each gateway that the agent dials checks its own link to the other one.
    this.sendPeers();
  }

  async #contest(node: RemoteNode): Promise<void> {
    const claim = node.getStatus();
    const nodeId = claim.node?.nodeId ?? '';
    const { signal } = this.#closed;
    const verdict = await settleClaim(this.#options.grid, claim, () => this.#links.holderOf(nodeId), signal);
    if (verdict === 'taken')
      throw new NodeRejectedError(
        `A running agent has the node id ${nodeId}. Was this one's data folder copied?`,
      );
    if (verdict === 'unclear') this.#fail(status.UNAVAILABLE, `Another link has the node id ${nodeId}`);
    else if (!signal.aborted) this.#attach(node);
  }

  #attach(node: RemoteNode): void {
    this.#detach = this.#options.grid.attach(node, () =>
      this.#fail(status.ABORTED, 'A newer link took over'),
    );
  }

  /** Whatever an agent sends costs it its own link, and nothing more. */
  #failWith(error: unknown): void {
    const code = error instanceof NodeRejectedError ? status.FAILED_PRECONDITION : status.INVALID_ARGUMENT;
    this.#fail(code, messageOf(error));
  }

  #fail(code: status, details: string): void {
    if (this.#closed.signal.aborted) return;
    this.#options.logger.warn({ peer: this.#call.getPeer(), cause: details }, 'Closed the link of an agent');
    this.#end(code, details);
  }

  #end(code: status, details: string): void {
    this.#close();
    this.#call.emit('error', { code, details });
  }

  #close(): void {
    this.#closed.abort();
    clearTimeout(this.#introductionLimit);
    this.#pulse.stop();
    this.#detach?.();
    this.exchanges.close();
    this.#links.onClose();
  }
}
