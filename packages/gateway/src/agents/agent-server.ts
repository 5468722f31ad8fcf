import { isIPv6 } from 'node:net';
import { promisify } from 'node:util';
import { logVerbosity, Server, ServerCredentials, setLogVerbosity } from '@grpc/grpc-js';
import { type AgentServiceServer, AgentServiceService, LINK_CHANNEL_OPTIONS } from '@wdgrid/proto';
import { AgentLink, type AgentLinkOptions } from './agent-link.js';
import { receiveReply, sendBody } from './body-streams.js';

/** The gRPC port that agents dial. */
export class AgentServer {
  readonly port: number;
  readonly #server: Server;

  static async bind(host: string, port: number): Promise<AgentServer> {
    // grpc-js would print a failure to bind, which we report ourselves.
    if (!process.env.GRPC_VERBOSITY) setLogVerbosity(logVerbosity.NONE);
    const server = new Server(LINK_CHANNEL_OPTIONS);
    const address = isIPv6(host) ? `[${host}]:${port}` : `${host}:${port}`;
    const boundPort = await promisify(server.bindAsync.bind(server))(
      address,
      ServerCredentials.createInsecure(),
    );
    return new AgentServer(server, boundPort);
  }

  private constructor(server: Server, port: number) {
    this.#server = server;
    this.port = port;
  }

  /** Until this is called, agents are turned away and dial again. */
  acceptAgents(options: AgentLinkOptions): void {
    const links = new Map<string, AgentLink>();
    const findExchanges = (token: string) => links.get(token)?.exchanges;
    const service: AgentServiceServer = {
      link(call) {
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
