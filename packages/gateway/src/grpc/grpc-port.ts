import { isIPv6 } from 'node:net';
import { promisify } from 'node:util';
import { logVerbosity, type Server, ServerCredentials, setLogVerbosity } from '@grpc/grpc-js';
import { LINK_CHANNEL_OPTIONS } from '@wdgrid/proto';
import { AGENT_SERVICE } from '@wdgrid/proto/grpc';
import { MAX_NEW_SESSION_BYTES } from '@wdgrid/webdriver';
import type { Logger } from 'pino';
import { agentService } from '../agents/agent-service.js';
import type { Gateway } from '../gateway.js';
import { checkCredentials, type GrpcAccess } from './check-credentials.js';
import { createServerWithWindow } from './flow-control-window.js';
import { GRID_SERVICE, type GridServiceOptions, gridService } from './grid-service.js';
import { PeerWarnings } from './peer-warnings.js';
import { addStandardServices } from './standard-services.js';
import { answerAsStarting } from './starting.js';
import { reportTlsMismatches } from './tls-mismatches.js';

export interface GrpcPortOptions {
  readonly host: string;
  readonly port: number;
  readonly tls?: {
    readonly cert: Buffer;
    readonly key: Buffer;
    /** If given, only clients with a certificate from this authority can connect. */
    readonly clientCa?: Buffer;
  };
  readonly access: GrpcAccess;
  readonly logger: Logger;
}

export interface ServeGrpcOptions extends GridServiceOptions {
  /** Absent if it takes no agents. */
  readonly nodeTimeoutMs?: number;
  /** Our `.proto` files and gRPC's for health, as a FileDescriptorSet. */
  readonly descriptors: Uint8Array;
  isHealthy(): boolean;
}

/** The port for agents and for the API. Until it serves, callers are turned away and try again. */
export class GrpcPort {
  readonly port: number;
  readonly #server: Server;
  readonly #logger: Logger;
  readonly #endStarting: () => void;
  #stopHealth: (() => void) | undefined;

  static async bind({ host, port, tls, access, logger }: GrpcPortOptions): Promise<GrpcPort> {
    // grpc-js would print a failure to bind, which we report ourselves.
    if (!process.env.GRPC_VERBOSITY) setLogVerbosity(logVerbosity.NONE);
    const warnings = new PeerWarnings(logger);
    // Channelz stays on: without it, `forceShutdown` leaves connections open.
    const server = createServerWithWindow(
      {
        ...LINK_CHANNEL_OPTIONS,
        'grpc.max_receive_message_length': MAX_NEW_SESSION_BYTES,
        interceptors: [checkCredentials(access, warnings)],
      },
      (http2) => reportTlsMismatches(http2, tls?.cert, warnings),
    );
    const credentials = tls
      ? ServerCredentials.createSsl(
          tls.clientCa ?? null,
          [{ cert_chain: tls.cert, private_key: tls.key }],
          !!tls.clientCa,
        )
      : ServerCredentials.createInsecure();
    const address = isIPv6(host) ? `[${host}]:${port}` : `${host}:${port}`;
    const endStarting = answerAsStarting(server);
    const bound = await promisify(server.bindAsync.bind(server))(address, credentials);
    return new GrpcPort(server, bound, endStarting, logger);
  }

  private constructor(server: Server, port: number, endStarting: () => void, logger: Logger) {
    this.#server = server;
    this.port = port;
    this.#endStarting = endStarting;
    this.#logger = logger;
  }

  async serve(gateway: Gateway, options: ServeGrpcOptions): Promise<void> {
    const { nodeTimeoutMs } = options;
    this.#endStarting();
    if (nodeTimeoutMs !== undefined) {
      this.#server.addService(
        AGENT_SERVICE,
        agentService({ grid: gateway.grid, evidence: gateway.evidence, nodeTimeoutMs, logger: this.#logger }),
      );
    }
    this.#server.addService(GRID_SERVICE, gridService(gateway, options));
    this.#stopHealth = addStandardServices(this.#server, options);
  }

  close(): void {
    this.#stopHealth?.();
    this.#server.forceShutdown();
  }
}
