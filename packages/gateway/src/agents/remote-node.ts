import { Contents, HttpRequest, type HttpResponse } from '@wdgrid/http';
import {
  type ConfirmSession,
  type FrameWriter,
  type GatewayFrame,
  type NodeReport,
  type NodeStatus,
  START_SESSION_PATH,
  type StopSession,
} from '@wdgrid/proto';
import { StartOutcome, StartSession } from '@wdgrid/proto/grpc';
import { isSessionId, MAX_NEW_SESSION_BYTES } from '@wdgrid/webdriver';
import type { Node } from '../node.js';
import type { ExchangeClient } from './exchange-client.js';

/** A node at the other end of a link. */
export class RemoteNode implements Node {
  readonly #writer: FrameWriter<GatewayFrame>;
  readonly #exchanges: ExchangeClient;
  readonly #listeners = new Set<(report: NodeReport) => void>();
  #status: NodeStatus;

  constructor(status: NodeStatus, writer: FrameWriter<GatewayFrame>, exchanges: ExchangeClient) {
    this.#status = status;
    this.#writer = writer;
    this.#exchanges = exchanges;
  }

  getStatus(): NodeStatus {
    return this.#status;
  }

  async newSession(order: StartSession): Promise<StartOutcome> {
    const content = Contents.asJson(StartSession.toJSON(order));
    const reply = await this.#exchanges.execute(new HttpRequest('POST', START_SESSION_PATH, { content }));
    // The reply echoes the request's capabilities.
    const text = await Contents.string(reply, 2 * MAX_NEW_SESSION_BYTES);
    const outcome = reply.status === 200 ? parseOutcome(text) : undefined;
    const message = `The agent answered the start with ${reply.status} ${text}`;
    return outcome?.body
      ? outcome
      : { body: { $case: 'failed', value: { message, nodeAtFault: true, error: '' } } };
  }

  stop(value: StopSession): void {
    this.#writer.write({ body: { $case: 'stop', value } });
  }

  confirm(value: ConfirmSession): void {
    this.#writer.write({ body: { $case: 'confirm', value } });
  }

  drain(): void {
    this.#writer.write({ body: { $case: 'drain', value: {} } });
  }

  executeWebDriverCommand(_sessionId: string, request: HttpRequest): Promise<HttpResponse> {
    return this.#exchanges.execute(request);
  }

  subscribe(listener: (report: NodeReport) => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  receive(report: NodeReport): void {
    // Who a node is stays as it first said, so that it cannot speak for another.
    if (report.body?.$case === 'status') this.#status = { ...report.body.value, node: this.#status.node };
    for (const listener of this.#listeners) listener(report);
  }
}

function parseOutcome(text: string): StartOutcome | undefined {
  try {
    const outcome = StartOutcome.fromJSON(JSON.parse(text));
    const { body } = outcome;
    return body?.$case === 'started' && !isSessionId(body.value.sessionId) ? undefined : outcome;
  } catch {
    return undefined;
  }
}
