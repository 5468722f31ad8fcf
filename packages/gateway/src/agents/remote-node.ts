import { Contents, ContentTooLargeError, HttpRequest, type HttpResponse } from '@wdgrid/http';
import {
  type ConfirmSession,
  type FrameWriter,
  type GatewayFrame,
  type NodeReport,
  type NodeStatus,
  START_SESSION_PATH,
  type StartedElsewhere,
  type StopSession,
} from '@wdgrid/proto';
import { StartOutcome, StartSession } from '@wdgrid/proto/grpc';
import {
  isId,
  MAX_JSON_VALUES,
  MAX_NEW_SESSION_BYTES,
  parseBoundedJson,
  redactText,
} from '@wdgrid/webdriver';
import type { Node } from '../grid.js';
import type { ExchangeClient } from './exchange-client.js';

/** Each report may become an event, and one agent must not fill everyone's log. */
const MAX_REPORTS_A_SECOND = 10_000;

/** A node at the other end of a link. */
export class RemoteNode implements Node {
  readonly #writer: FrameWriter<GatewayFrame>;
  readonly #exchanges: ExchangeClient;
  readonly #listeners = new Set<(report: NodeReport) => void>();
  #status: NodeStatus;
  #second = { start: 0, reports: 0 };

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
    const headers = order.traceparent ? ['traceparent', order.traceparent] : [];
    const reply = await this.#exchanges.execute(
      new HttpRequest('POST', START_SESSION_PATH, { headers, content }),
    );
    // The reply echoes the request's capabilities.
    const bytes = await Contents.toBytes(reply, 2 * MAX_NEW_SESSION_BYTES).catch((error: unknown) => {
      if (error instanceof ContentTooLargeError) return Buffer.from(error.message);
      throw error;
    });
    const outcome = reply.status === 200 ? parseOutcome(bytes) : undefined;
    if (outcome?.body) return outcome;
    const text = redactText(Buffer.from(bytes.subarray(0, 2_000)).toString());
    const message = `The agent answered the start with ${reply.status} ${text}`;
    return { body: { $case: 'failed', value: { message, nodeAtFault: true, error: '' } } };
  }

  stop(value: StopSession): void {
    this.#writer.write({ body: { $case: 'stop', value } });
  }

  confirm(value: ConfirmSession): void {
    this.#writer.write({ body: { $case: 'confirm', value } });
  }

  startedElsewhere(value: StartedElsewhere): void {
    this.#writer.write({ body: { $case: 'startedElsewhere', value } });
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

  /** Throws if the report is past a limit. */
  receive(report: NodeReport): void {
    if (performance.now() - this.#second.start > 1_000)
      this.#second = { start: performance.now(), reports: 0 };
    if (++this.#second.reports > MAX_REPORTS_A_SECOND)
      throw new Error(`The agent sent more reports than the limit of ${MAX_REPORTS_A_SECOND} a second`);
    // Who a node is stays as it first said, so that it cannot speak for another.
    if (report.body?.$case === 'status') this.#status = { ...report.body.value, node: this.#status.node };
    for (const listener of this.#listeners) listener(report);
    // By now the engine sends it nothing more.
    if (report.body?.$case === 'handOver')
      this.#writer.write({ body: { $case: 'handOverReady', value: {} } });
  }
}

function parseOutcome(bytes: Uint8Array): StartOutcome | undefined {
  try {
    const outcome = StartOutcome.fromJSON(parseBoundedJson(bytes, 4 * MAX_JSON_VALUES));
    const { body } = outcome;
    return body?.$case === 'started' && !isId(body.value.sessionId) ? undefined : outcome;
  } catch {
    return undefined;
  }
}
