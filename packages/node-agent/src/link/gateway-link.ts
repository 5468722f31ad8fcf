import { type ClientDuplexStream, status as grpcStatus, type ServiceError } from '@grpc/grpc-js';
import type { Clock } from '@wdgrid/proto';
import {
  type AgentFrame,
  BY_DEFAULT_HEADER,
  exchangeBytes,
  FrameWriter,
  type GatewayFrame,
  LINK_CHANNEL_OPTIONS,
  LinkPulse,
  type LinkRequest,
  type LinkResponse,
  type Peer,
  type Welcome,
} from '@wdgrid/proto';
import { AgentClient, type AgentServiceClient } from '@wdgrid/proto/grpc';
import type { LocalNode } from '../node/local-node.js';
import { evidenceSink } from './evidence-sink.js';
import { ExchangeServer } from './exchange-server.js';
import { linkRoutes } from './link-routes.js';
import { channelSecurity, type LinkSecurity, linkMetadata } from './link-security.js';
import { HTTP_PORT_HINT } from './tls-mismatch.js';

const WELCOME_LIMIT_MS = 5_000;
const CLOSE_LIMIT_MS = 5_000;

export interface LinkOptions {
  readonly address: string;
  readonly node: LocalNode;
  readonly clock: Clock;
  readonly security: LinkSecurity;
  /** Makes a filter for what gateways ask. */
  readonly filterFor?: Parameters<typeof linkRoutes>[1];
  /** Nobody named a gateway. */
  readonly isDefault: boolean;
  /** Returns false to hang up. */
  onWelcome(welcome: Welcome): boolean;
  onPeers(peers: readonly Peer[]): void;
}

export interface LinkEnd {
  readonly cause: string;
  /**
   * `rejected`: the gateway will never accept this agent as it is. `unauthenticated`: it does not accept its secret.
   * `registered`: it has the agent by its URI. `handshake`: something listens, and no HTTP/2 connection came of it.
   */
  readonly kind: 'rejected' | 'unauthenticated' | 'registered' | 'handshake' | 'broken';
}

const KINDS: Partial<Record<grpcStatus, LinkEnd['kind']>> = {
  [grpcStatus.FAILED_PRECONDITION]: 'rejected',
  [grpcStatus.UNAUTHENTICATED]: 'unauthenticated',
  [grpcStatus.ALREADY_EXISTS]: 'registered',
};

/** One connection to one gateway, from dialling until it breaks. */
export class GatewayLink {
  readonly ended: Promise<LinkEnd>;
  readonly #options: LinkOptions;
  readonly #client: AgentServiceClient;
  readonly #call: ClientDuplexStream<LinkRequest, LinkResponse>;
  readonly #writer: FrameWriter<AgentFrame>;
  readonly #cancelWelcomeLimit: () => void;
  #exchanges: ExchangeServer | undefined;
  #pulse: LinkPulse | undefined;
  #unsubscribe: (() => void) | undefined;
  #stopEvidence: (() => void) | undefined;
  #hangUpCause: string | undefined;
  #takesHandOver = true;
  #onHandOverReady: (() => void) | undefined;

  constructor(options: LinkOptions) {
    this.#options = options;
    const [credentials, tlsOptions] = channelSecurity(options.address, options.security);
    // A channel of its own each time, so that our back-off is the only one.
    this.#client = new AgentClient(options.address, credentials, {
      ...LINK_CHANNEL_OPTIONS,
      ...tlsOptions,
      'grpc.use_local_subchannel_pool': 1,
      'grpc.enable_http_proxy': 0,
      'grpc.enable_retries': 0,
    });
    const metadata = linkMetadata(options.security);
    if (options.isDefault) metadata.set(BY_DEFAULT_HEADER, 'true');
    this.#call = this.#client.link(metadata);
    this.#writer = new FrameWriter(this.#call, () => this.#hangUp('the gateway is not reading'));
    this.#cancelWelcomeLimit = options.clock.after(WELCOME_LIMIT_MS, () => this.#hangUp('no answer'));

    this.#call.on('data', ({ frames }: LinkResponse) => {
      for (const frame of frames) this.#receive(frame);
    });
    // The same error comes with `status`.
    this.#call.on('error', () => {});
    this.ended = new Promise((resolve) =>
      this.#call.on('status', (status) => resolve(this.#cleanUp(status))),
    );
  }

  /** False if its gateway is of a release that would end the sessions. */
  get takesHandOver(): boolean {
    return this.#takesHandOver;
  }

  /** Resolves when the gateway will send no more commands. */
  async announceHandOver(limitMs: number): Promise<void> {
    if (!this.#exchanges) return this.#hangUp('closed');
    this.#writer.write({
      body: { $case: 'report', value: { body: { $case: 'handOver', value: { limitMs } } } },
    });
    const ready = new Promise<void>((resolve) => {
      this.#onHandOverReady = resolve;
    });
    await Promise.race([ready, this.ended]);
  }

  /** Lets replies and last reports reach the gateway first. */
  async close(): Promise<void> {
    if (!this.#exchanges) this.#hangUp('closed');
    const cancelLimit = this.#options.clock.after(CLOSE_LIMIT_MS, () => this.#hangUp('closed'));
    await Promise.race([this.#exchanges?.finished(), this.ended]);
    this.#writer.flush();
    this.#call.end();
    await this.ended;
    cancelLimit();
  }

  #receive({ body }: GatewayFrame): void {
    const { node, onPeers } = this.#options;
    if (this.#hangUpCause !== undefined) return;
    this.#pulse?.hear(body?.$case);
    // A frame from a later release has no body here, and is passed over.
    if (body?.$case === 'request') this.#exchanges?.serve(body.value);
    else if (body?.$case === 'cancel') this.#exchanges?.cancel(body.value.exchange);
    else if (body?.$case === 'stop') node.stop(body.value);
    else if (body?.$case === 'confirm') node.confirm(body.value);
    else if (body?.$case === 'startedElsewhere') node.startedElsewhere(body.value);
    else if (body?.$case === 'drain') void node.drain();
    else if (body?.$case === 'handOverReady') this.#onHandOverReady?.();
    else if (body?.$case === 'peers') onPeers(body.value.peers);
    else if (body?.$case === 'welcome') this.#introduce(body.value);
  }

  #introduce(welcome: Welcome): void {
    const { node, onWelcome } = this.#options;
    this.#cancelWelcomeLimit();
    if (!onWelcome(welcome)) {
      this.#hangUp('linked by another address');
      return;
    }
    const { linkToken, evidence } = welcome;
    this.#takesHandOver = welcome.takesHandOver === true;
    const metadata = linkMetadata(this.#options.security);
    this.#stopEvidence =
      evidence && node.sendEvidenceTo(evidenceSink(this.#client, metadata, linkToken, evidence));
    this.#exchanges = new ExchangeServer({
      client: this.#client,
      linkToken,
      metadata,
      handler: linkRoutes(node, this.#options.filterFor),
      sendReply: (value) => this.#writer.write({ body: { $case: 'reply', value } }, exchangeBytes(value)),
    });
    this.#writer.write({
      body: { $case: 'report', value: { body: { $case: 'status', value: node.getStatus() } } },
    });
    this.#pulse = new LinkPulse(
      () => this.#writer.write({ body: { $case: 'heartbeat', value: {} } }),
      () => this.#hangUp('the gateway has gone silent'),
    );
    this.#unsubscribe = node.subscribe((value) => this.#writer.write({ body: { $case: 'report', value } }));
  }

  #hangUp(cause: string): void {
    this.#hangUpCause ??= cause;
    this.#call.cancel();
  }

  #cleanUp({ code, details }: Pick<ServiceError, 'code' | 'details'>): LinkEnd {
    this.#cancelWelcomeLimit();
    this.#pulse?.stop();
    this.#unsubscribe?.();
    this.#stopEvidence?.();
    this.#exchanges?.cancelAll();
    this.#client.close();
    const isHandshake =
      details.startsWith('No connection established') && !/connect E[A-Z]+|Protocol error/.test(details);
    return {
      cause: this.#hangUpCause ?? explain(details),
      kind: KINDS[code] ?? (isHandshake ? 'handshake' : 'broken'),
    };
  }
}

/** grpc-js ends its messages with a heading that is mostly empty, and says little of a port that is not gRPC's. */
function explain(details: string): string {
  const cause = details.replace(/\.? Resolution note: *$/, '');
  return cause.includes('Protocol error') ? `${cause}. ${HTTP_PORT_HINT}` : cause;
}
