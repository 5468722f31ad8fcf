import { isIPv6 } from 'node:net';
import { promisify } from 'node:util';
import { logVerbosity, Server, ServerCredentials, setLogVerbosity, status } from '@grpc/grpc-js';
import { matchesAny } from '@wdgrid/http';
import {
  type AgentServiceServer,
  AgentServiceService,
  LINK_CHANNEL_OPTIONS,
  SECRET_HEADER,
} from '@wdgrid/proto';
import { AgentLink, type AgentLinkOptions } from './agent-link.js';
import { receiveReply, sendBody } from './body-streams.js';

export interface GrpcTls {
  readonly cert: Buffer;
  readonly key: Buffer;
  /** If given, only clients with a certificate from this authority can connect. */
  readonly clientCa?: Buffer;
}

/** The gRPC port that agents dial. */
export class AgentServer {
  readonly port: number;
  readonly #server: Server;

  static async bind(host: string, port: number, tls?: GrpcTls): Promise<AgentServer> {
    // grpc-js would print a failure to bind, which we report ourselves.
    if (!process.env.GRPC_VERBOSITY) setLogVerbosity(logVerbosity.NONE);
    const server = new Server(LINK_CHANNEL_OPTIONS);
    const address = isIPv6(host) ? `[${host}]:${port}` : `${host}:${port}`;
    const boundPort = await promisify(server.bindAsync.bind(server))(
      address,
      tls
        ? ServerCredentials.createSsl(
            tls.clientCa ?? null,
            [{ cert_chain: tls.cert, private_key: tls.key }],
            !!tls.clientCa,
          )
        : ServerCredentials.createInsecure(),
    );
    return new AgentServer(server, boundPort);
  }

  private constructor(server: Server, port: number) {
    this.#server = server;
    this.port = port;
  }

  /** Until this is called, agents are turned away and dial again. */
  acceptAgents(options: AgentLinkOptions & { readonly secret: string | undefined }): void {
    const isSecret = options.secret === undefined ? () => true : matchesAny([options.secret]);
    const links = new Map<string, AgentLink>();
    const findExchanges = (token: string) => links.get(token)?.exchanges;
    const service: AgentServiceServer = {
      // The other two calls need the token of a link, which only an admitted agent has.
      link(call) {
        const [given] = call.metadata.get(SECRET_HEADER);
        if (!isSecret(given?.toString())) {
          const details =
            given === undefined ? 'it has no registration-secret' : 'its registration-secret is wrong';
          options.logger.warn({ peer: call.getPeer() }, `Refused an agent: ${details}`);
          call.emit('error', { code: status.UNAUTHENTICATED, details });
          return;
        }
        const link: AgentLink = new AgentLink(call, options, () => links.delete(link.token));
        links.set(link.token, link);
      },
      readBody: (call) => sendBody(call, findExchanges),
      writeReply: (call, finish) => receiveReply(call, finish, findExchanges),
    };
    this.#server.addService(AgentServiceService, service);
    options.grid.subscribe(({ gateways }) => {
      if (gateways.length > 0) for (const link of links.values()) link.sendPeers();
    });
  }

  close(): void {
    this.#server.forceShutdown();
  }
}
