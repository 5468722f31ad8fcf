import { lookup } from 'node:dns/promises';
import type { Config, Role, TeamSettings } from '@wdgrid/config';
import { listenHostOf, readTeams, UsageError } from '@wdgrid/config';
import { type Caller, OPERATOR } from '@wdgrid/engine';
import { TEAM_ATTRIBUTE } from '@wdgrid/gateway';
import {
  authorizes,
  errorResponse,
  type Filter,
  type HttpRequest,
  isWebSocketUpgrade,
  matchesAny,
  UrlTemplate,
} from '@wdgrid/http';
import { SECRET_HEADER } from '@wdgrid/proto';
import type { Logger } from 'pino';
import { SocketTokens } from './socket-tokens.js';
import { TeamTokens } from './team-tokens.js';

const SOCKET = new UrlTemplate('/session/{id}/se/{kind}');

/** Who may come in, at any port. */
export class Access {
  readonly isSecret: (given: string | undefined) => boolean;
  readonly #isOperator: ((authorization: string | undefined) => boolean) | undefined;
  readonly #hasUser: boolean;
  readonly #secretAdmits: boolean;
  readonly #sockets: SocketTokens;
  readonly #logger: Logger;
  #teams = new TeamTokens([]);
  #hasTeams = false;

  /** Refuses a configuration that would leave a port open to the network unasked. */
  static async of(config: Config, role: Role, logger: Logger): Promise<Access> {
    const { username, password, registrationSecret, allowAnonymous } = config;
    if ((username === undefined) !== (password === undefined))
      throw new UsageError('username and password go together');
    const access = new Access(config, role, logger);
    access.setTeams(await readTeams(config));
    if (access.hasTeams && role === 'gateway' && registrationSecret === undefined)
      logger.warn(
        "Without a registration-secret, anyone who reaches the gRPC port can join as an agent, and anyone who reaches an agent's port can use its sessions",
      );
    if (config.relaxChecks && !access.isGuarded)
      logger.warn('relax-checks is on: any web page that is opened nearby can use this grid');
    const host = listenHostOf(config);
    const missing = [
      role !== 'agent' && !access.isGuarded && 'credentials (--username and --password, or --token)',
      registrationSecret === undefined && 'a --registration-secret',
    ].filter(Boolean);
    if (missing.length === 0 || (await isLoopback(host))) return access;
    if (!allowAnonymous) {
      throw new UsageError(
        `Listening on ${host} needs ${missing.join(' and ')}. To let anyone on the network in, pass --allow-anonymous`,
      );
    }
    logger.warn(`Listening on ${host} without ${missing.join(' or ')}: anyone who can reach it can use it`);
    return access;
  }

  private constructor(
    { username, password, tokens, registrationSecret: secret }: Config,
    role: Role,
    logger: Logger,
  ) {
    const users = username !== undefined && password !== undefined ? [{ username, password }] : [];
    this.#isOperator = users.length + tokens.length > 0 ? authorizes({ users, tokens }) : undefined;
    this.#hasUser = users.length > 0;
    // An agent need not be trusted with the clients' passwords.
    this.#secretAdmits = role === 'agent' && secret !== undefined;
    this.isSecret = secret === undefined ? () => true : matchesAny([secret]);
    this.#sockets = new SocketTokens(secret ?? password ?? tokens[0], (team) => this.#teams.hashesOf(team));
    this.#logger = logger;
  }

  /** Whether a stranger is kept out. */
  get isGuarded(): boolean {
    return this.#isOperator !== undefined || this.#secretAdmits || this.#hasTeams;
  }

  /** It stays true once it is, so that a file which is caught half written opens nothing. */
  get hasTeams(): boolean {
    return this.#hasTeams;
  }

  get teams(): readonly TeamSettings[] {
    return this.#teams.teams;
  }

  setTeams(teams: readonly TeamSettings[]): void {
    this.#teams = new TeamTokens(teams);
    this.#hasTeams ||= teams.length > 0;
  }

  /** Takes the value of an Authorization header. Nothing for a stranger. */
  identify(authorization: string | undefined): Caller | undefined {
    if (!this.isGuarded) return OPERATOR;
    return this.#teams.teamOf(authorization) ?? (this.#isOperator?.(authorization) ? OPERATOR : undefined);
  }

  readonly callerOf = (request: HttpRequest): Caller => {
    const caller = request.getAttribute(TEAM_ATTRIBUTE);
    if (typeof caller === 'string') return caller;
    if (caller === OPERATOR || !this.#hasTeams) return OPERATOR;
    throw new Error("The request has no team. A plugin's filter must pass on the request, or a copy of it");
  };

  /** Opens one session's WebSockets for the request's caller. */
  tokenFor(request: HttpRequest, sessionId: string): string {
    return this.#sockets.tokenFor(this.callerOf(request), sessionId);
  }

  /** Decides who the caller is. `pathOf` gives a request's path without the prefix that it is served under. */
  authenticate(openPaths: readonly string[], pathOf: (request: HttpRequest) => string): Filter {
    return (next) => (request) => {
      if (!this.isGuarded) return next(request);
      const [path, authorization] = [pathOf(request), request.getHeader('authorization')];
      const hasSecret = this.#secretAdmits && this.isSecret(request.getHeader(SECRET_HEADER));
      const identified = hasSecret ? OPERATOR : this.identify(authorization);
      const caller = identified === undefined ? this.#callerOfSocket(request, path) : identified;
      if (caller !== undefined) return next(request.setAttribute(TEAM_ATTRIBUTE, caller));
      if (openPaths.includes(path)) return next(request);
      if (!this.#isOperator && !this.#hasTeams) return this.requireSecret(next)(request);
      return errorResponse(
        401,
        'unknown error',
        authorization === undefined ? 'Credentials are needed' : 'The credentials are wrong',
      ).setHeader(
        'WWW-Authenticate',
        `${this.#hasUser || this.#hasTeams ? 'Basic' : 'Bearer'} realm="selenium-server"`,
      );
    };
  }

  readonly requireSecret: Filter = (next) => (request) => {
    const given = request.getHeader(SECRET_HEADER);
    if (this.isSecret(given)) return next(request);
    const why = `the X-REGISTRATION-SECRET header is ${given ? 'wrong' : 'missing'}`;
    this.#logger.warn({ path: request.path }, `Refused a request: ${why}`);
    return errorResponse(401, 'unknown error', `Unauthorized access attempted to ${request.path}: ${why}`);
  };

  #callerOfSocket(request: HttpRequest, path: string): Caller | undefined {
    const socket =
      request.method === 'GET' && isWebSocketUpgrade(request) ? SOCKET.match(path)?.parameters : undefined;
    if (!socket || !/^(?:bidi|cdp|vnc)$/.test(socket.kind)) return undefined;
    return this.#sockets.callerOf(request.query.get('token') ?? '', socket.id);
  }
}

async function isLoopback(host: string): Promise<boolean> {
  // A name that does not resolve fails at the listening, with the better message.
  const { address } = await lookup(host).catch(() => ({ address: '::1' }));
  return /^(?:::ffff:)?127\.|^::1$/.test(address);
}
