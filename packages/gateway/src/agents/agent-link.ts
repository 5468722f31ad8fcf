import { randomUUID } from 'node:crypto';
import { type ServerDuplexStream, status } from '@grpc/grpc-js';
import { NodeRejectedError } from '@wdgrid/engine';
import {
  type AgentFrame,
  FrameWriter,
  type GatewayFrame,
  type LinkRequest,
  type LinkResponse,
  type NodeStatus,
} from '@wdgrid/proto';
import { messageOf } from '@wdgrid/webdriver';
import type { Logger } from 'pino';
import type { Grid } from '../grid.js';
import { ExchangeClient } from './exchange-client.js';
import { RemoteNode } from './remote-node.js';

const INTRODUCTION_LIMIT_MS = 30_000;

export interface AgentLinkOptions {
  readonly grid: Grid;
  readonly nodeTimeoutMs: number;
  readonly logger: Logger;
}

/** One agent's Link call: it greets the agent, puts its node in the grid, and takes it out when the call ends. */
export class AgentLink {
  readonly token = randomUUID();
  readonly exchanges: ExchangeClient;
  readonly #call: ServerDuplexStream<LinkRequest, LinkResponse>;
  readonly #options: AgentLinkOptions;
  readonly #onClose: () => void;
  readonly #writer: FrameWriter<GatewayFrame>;
  readonly #introductionLimit: NodeJS.Timeout;
  #node: RemoteNode | undefined;
  #detach: (() => void) | undefined;
  #closed = false;

  constructor(
    call: ServerDuplexStream<LinkRequest, LinkResponse>,
    options: AgentLinkOptions,
    onClose: () => void,
  ) {
    this.#call = call;
    this.#options = options;
    this.#onClose = onClose;
    this.#writer = new FrameWriter(call, () => this.#fail(status.UNAVAILABLE, 'The agent is not reading'));
    this.exchanges = new ExchangeClient(this.#writer);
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
    const value = { gatewayId: grid.gatewayId, linkToken: this.token, nodeTimeoutMs };
    this.#writer.write({ body: { $case: 'welcome', value } });
  }

  #receiveAll(frames: readonly AgentFrame[]): void {
    try {
      for (const frame of frames) if (!this.#closed) this.#receive(frame);
    } catch (error) {
      // Whatever an agent sends costs it its own link, and nothing more.
      const code = error instanceof NodeRejectedError ? status.FAILED_PRECONDITION : status.INVALID_ARGUMENT;
      this.#fail(code, messageOf(error));
    }
  }

  #receive({ body }: AgentFrame): void {
    if (body?.$case === 'reply') this.exchanges.deliver(body.value);
    else if (body?.$case !== 'report') return;
    else if (this.#node) this.#node.receive(body.value);
    else if (body.value.body?.$case === 'status') this.#admit(body.value.body.value);
  }

  #admit(nodeStatus: NodeStatus): void {
    clearTimeout(this.#introductionLimit);
    this.#node = new RemoteNode(nodeStatus, this.#writer, this.exchanges);
    this.#detach = this.#options.grid.attach(this.#node, () =>
      this.#fail(status.ABORTED, 'A newer link took over'),
    );
    this.sendPeers();
  }

  sendPeers(): void {
    if (!this.#node) return;
    const { grid } = this.#options;
    const peers = [...grid.state.gateways.live()]
      .filter(({ gatewayId, agentAddress }) => gatewayId !== grid.gatewayId && agentAddress !== '')
      .map(({ gatewayId, agentAddress: address }) => ({ gatewayId, address }));
    this.#writer.write({ body: { $case: 'peers', value: { peers } } });
  }

  #fail(code: status, details: string): void {
    if (this.#closed) return;
    this.#options.logger.warn({ peer: this.#call.getPeer(), cause: details }, 'Closed the link of an agent');
    this.#close();
    this.#call.emit('error', { code, details });
  }

  #close(): void {
    this.#closed = true;
    clearTimeout(this.#introductionLimit);
    this.#detach?.();
    this.exchanges.close();
    this.#onClose();
  }
}
