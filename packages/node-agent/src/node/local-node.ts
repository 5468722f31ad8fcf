import { randomUUID } from 'node:crypto';
import { HttpRequest, type HttpResponse, jsonResponse } from '@wdgrid/http';
import {
  type ConfirmSession,
  describeMissingSession,
  type Ending,
  type NodeDescription,
  type NodeReport,
  type NodeStatus,
  OWN_LEASE_PREFIX,
  type OwnSession,
  type StartedElsewhere,
  type StartOutcome,
  type StartSession,
  type StopSession,
} from '@wdgrid/proto';
import {
  type Capabilities,
  explainNoMatch,
  isQuit,
  messageOf,
  redactCapabilities,
  WebDriverError,
} from '@wdgrid/webdriver';
import type { Logger } from 'pino';
import type { Clock } from '../clock.js';
import type { SlotPool } from '../drivers/session-factory.js';
import { Quarantine } from './quarantine.js';
import { type EndedLease, RecentEndings } from './recent-endings.js';
import { stoppedFailure, Tenant, type TimeLimits } from './tenant.js';

export interface LocalNodeOptions extends TimeLimits {
  readonly identity: Pick<NodeDescription, 'nodeId' | 'incarnation' | 'uri' | 'version' | 'os'>;
  readonly pools: readonly SlotPool[];
  readonly maxSessions: number;
  /** After this many sessions have started, it drains. */
  readonly sessionLimit?: number;
  /** After this many requests in a row have failed to start, it is quarantined. */
  readonly failureThreshold?: number;
  readonly clock: Clock;
  readonly logger: Logger;
}

/** The authority on this machine's slots: whatever gateways order, it never overbooks them. */
export class LocalNode {
  readonly description: NodeDescription;
  /** Resolves when it has drained, whoever asked it to. */
  readonly drained: Promise<void>;
  readonly #options: LocalNodeOptions;
  readonly #slots: readonly SlotPool[];
  readonly #tenants = new Map<string, Tenant>();
  readonly #bySessionId = new Map<string, Tenant>();
  readonly #endings = new RecentEndings();
  readonly #listeners = new Set<(report: NodeReport) => void>();
  readonly #quarantine: Quarantine;
  readonly #faults = { pools: '', starts: '' };
  #health = { fault: '', healthRevision: 0 };
  /** What was asked for each of the sessions that no gateway ordered, by lease. */
  readonly #own = new Map<string, Capabilities>();
  #startsLeft: number;
  #isDraining = false;
  #onDrained: () => void = () => {};

  constructor(options: LocalNodeOptions) {
    this.#options = options;
    this.#slots = options.pools.flatMap((pool) => Array<SlotPool>(pool.count).fill(pool));
    this.#quarantine = new Quarantine({
      threshold: options.failureThreshold ?? 0,
      clock: options.clock,
      onChange: (fault) => this.setFault(fault, 'starts'),
    });
    this.#startsLeft = options.sessionLimit || Number.POSITIVE_INFINITY;
    this.drained = new Promise<void>((resolve) => {
      this.#onDrained = resolve;
    }).then(() => this.#report({ $case: 'farewell', value: {} }));
    this.description = {
      ...options.identity,
      sessionLimit: options.sessionLimit ?? 0,
      polled: false,
      maxSessions: Math.min(options.maxSessions, this.#slots.length),
      sessionTimeoutMs: options.sessionTimeoutMs,
      slotGroups: options.pools.map(({ stereotype, count }) => ({
        stereotype: redactCapabilities(stereotype),
        count,
      })),
    };
  }

  getStatus(): NodeStatus {
    const leases = [...this.#tenants.keys()];
    const ownSessions = [...this.#own].map(([lease, asked]): OwnSession => {
      const { slot = 0, session } = this.#tenants.get(lease) ?? {};
      return {
        lease,
        slot,
        sessionId: session?.id ?? '',
        capabilities: redactCapabilities(session?.capabilities ?? asked),
      };
    });
    return { node: this.description, leases, ownSessions, draining: this.#isDraining, ...this.#health };
  }

  tenantOf(slot: number): Tenant | undefined {
    return [...this.#tenants.values()].findLast((tenant) => tenant.slot === slot);
  }

  /** In the shape of Selenium Grid's Session. */
  describeSession(sessionId: string) {
    const { session, slot = 0, ending } = this.#bySessionId.get(sessionId) ?? {};
    if (!session || ending) return undefined;
    const [capabilities, stereotype] = [session.capabilities, this.#slots[slot]?.stereotype ?? {}].map(
      redactCapabilities,
    );
    return {
      sessionId,
      capabilities,
      stereotype,
      start: session.startTime.toISOString(),
      uri: this.description.uri,
    };
  }

  subscribe(listener: (report: NodeReport) => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  async newSession({ lease, slot, capabilities = {} }: StartSession): Promise<StartOutcome> {
    const repeated = this.#tenants.get(lease)?.outcome;
    if (repeated) return repeated;
    const ended = this.#endings.ofLease(lease);
    if (ended) return { body: { $case: 'failed', value: ended.failure ?? stoppedFailure(ended.ending) } };

    const factory = this.#slots[slot]?.factory;
    // What a slot can serve is for the gateway's matcher to say.
    if (!factory) return this.#refuse(lease, `There is no slot ${slot}`);
    const obstacle = this.#obstacleTo(slot);
    if (obstacle) return this.#refuse(lease, obstacle);

    const { sessionTimeoutMs, commandTimeoutMs, maxDurationMs, clock, logger } = this.#options;
    const tenant: Tenant = new Tenant(
      {
        ...{ lease, slot, factory, sessionTimeoutMs, commandTimeoutMs, maxDurationMs, clock },
        room: this.#roomIn(slot),
        onStarted: ({ id }) => {
          if (!this.#bySessionId.has(id)) this.#bySessionId.set(id, tenant);
          logger.info({ lease, sessionId: id, slot }, 'Browser started');
          if (this.#own.has(lease)) this.#reportStatus();
          this.#quarantine.onStarted();
          if (--this.#startsLeft === 0) void this.drain();
        },
        onLaunchFailed: (message) => this.#quarantine.onFailed(lease, capabilities, message),
        onGone: (ending, failure) =>
          this.#release(tenant, { lease, ending, failure, sessionId: tenant.session?.id }),
      },
      capabilities,
    );
    this.#tenants.set(lease, tenant);
    return tenant.outcome;
  }

  /** Takes a free slot for a client of the agent itself. Gateways hear of it before the browser starts. */
  async newOwnSession(alternatives: readonly Capabilities[], signal: AbortSignal): Promise<StartOutcome> {
    const lease = `${OWN_LEASE_PREFIX}${randomUUID()}/1`;
    const fitting = alternatives.flatMap((capabilities) =>
      this.#slots.flatMap(({ factory }, slot) =>
        factory.isSupporting(capabilities) ? [{ lease, slot, capabilities }] : [],
      ),
    );
    const order = fitting.find(({ slot }) => !this.#obstacleTo(slot));
    if (!order) {
      const stereotypes = this.#options.pools.map(({ stereotype }) => redactCapabilities(stereotype));
      const obstacle = fitting[0] && this.#obstacleTo(fitting[0].slot);
      return this.#refuse(lease, obstacle ?? explainNoMatch(alternatives, stereotypes));
    }
    const outcome = this.newSession(order);
    this.#own.set(lease, order.capabilities);
    this.#reportStatus();
    const onAbort = () => this.stop({ lease, reason: 'client-gone', detail: '' });
    signal.addEventListener('abort', onAbort);
    return outcome.finally(() => signal.removeEventListener('abort', onAbort));
  }

  async kill(sessionId: string): Promise<void> {
    await this.#bySessionId.get(sessionId)?.end('killed', 'it was deleted at its node');
  }

  stop({ lease, reason, detail }: StopSession): void {
    const tenant = this.#tenants.get(lease);
    if (tenant) void tenant.end(reason, detail);
    else this.#reportEnded(this.#endings.ofLease(lease) ?? this.#bury(lease, reason, detail));
  }

  confirm({ lease }: ConfirmSession): void {
    if (!this.#tenants.has(lease))
      this.stop({ lease, reason: 'node-lost', detail: 'the node has no record of it' });
  }

  startedElsewhere({ lease }: StartedElsewhere): void {
    this.#quarantine.onStartedElsewhere(lease);
  }

  /** Never rejects: what goes wrong becomes a W3C error. */
  async executeWebDriverCommand(sessionId: string, request: HttpRequest): Promise<HttpResponse> {
    const tenant = this.#bySessionId.get(sessionId);
    const session = tenant?.session;
    if (!session || tenant.ending) {
      return this.#missing(sessionId, tenant?.ending ?? this.#endings.ofSession(sessionId)?.ending);
    }
    if (isQuit(request)) return tenant.quit(session, withoutSignal(request));
    try {
      return await tenant.execute(session, request);
    } catch (error) {
      if (tenant.ending) return this.#interrupted(sessionId, tenant.ending);
      if (error instanceof WebDriverError) return errorResponse(error);
      const message = `The driver did not answer (${messageOf(error)}). The command may have run, and was not sent again`;
      return errorResponse(new WebDriverError('unknown error', message));
    }
  }

  /** Pass nothing when the node can start sessions again. */
  setFault(cause = '', source: 'pools' | 'starts' = 'pools'): void {
    this.#faults[source] = cause;
    const fault = this.#faults.pools || this.#faults.starts;
    if (fault === this.#health.fault) return;
    this.#health = { fault, healthRevision: this.#health.healthRevision + 1 };
    this.#reportStatus();
  }

  /** Takes no more sessions, and leaves the grid when the last one has ended. */
  drain(): Promise<void> {
    if (!this.#isDraining) {
      this.#isDraining = true;
      this.#quarantine.close();
      for (const pool of this.#options.pools) pool.drain?.();
      this.#reportStatus();
      if (this.#tenants.size === 0) this.#onDrained();
    }
    return this.drained;
  }

  endAllSessions(): void {
    for (const tenant of this.#tenants.values()) void tenant.end('killed', 'its node was stopped');
  }

  #obstacleTo(slot: number): string | undefined {
    if (this.#isDraining) return 'The node is draining';
    const staying = [...this.#tenants.values()].filter((tenant) => !tenant.ending);
    if (staying.some((tenant) => tenant.slot === slot)) return `Slot ${slot} is in use`;
    if (staying.filter(({ session }) => !session).length >= this.#startsLeft)
      return 'The node is about to drain';
    return staying.length >= this.description.maxSessions
      ? 'The node is running all the sessions it may'
      : undefined;
  }

  /** The log can free a slot while its last browser is still being stopped. */
  #roomIn(slot: number): Promise<unknown> {
    const isFull = this.#tenants.size >= this.description.maxSessions;
    const inTheWay = [...this.#tenants.values()].filter((tenant) => isFull || tenant.slot === slot);
    return Promise.all(inTheWay.map((tenant) => tenant.ending && tenant.end(tenant.ending.reason)));
  }

  #refuse(lease: string, message: string): StartOutcome {
    this.#bury(lease, 'start-failed', message);
    return { body: { $case: 'failed', value: { message, nodeAtFault: true, error: '' } } };
  }

  /** Makes sure that a lease which holds nothing now never will. */
  #bury(lease: string, reason: string, detail: string): EndedLease {
    const ended = { lease, ending: { reason, detail, at: this.#options.clock.now() } };
    this.#endings.add(ended);
    return ended;
  }

  #release(tenant: Tenant, ended: EndedLease): void {
    const { lease, sessionId, ending } = ended;
    this.#tenants.delete(lease);
    this.#own.delete(lease);
    if (sessionId !== undefined && this.#bySessionId.get(sessionId) === tenant)
      this.#bySessionId.delete(sessionId);
    this.#endings.add(ended);
    this.#options.logger.info({ lease, sessionId, reason: ending.reason }, 'Slot freed');
    this.#reportEnded(ended);
    if (this.#isDraining && this.#tenants.size === 0) this.#onDrained();
  }

  #reportStatus(): void {
    this.#report({ $case: 'status', value: this.getStatus() });
  }

  #reportEnded({ lease, ending: { reason, detail, at } }: EndedLease): void {
    const ageMs = Math.max(0, this.#options.clock.now() - at);
    this.#report({ $case: 'ended', value: { lease, reason, detail, ageMs } });
  }

  #report(body: NodeReport['body']): void {
    for (const listener of this.#listeners) listener({ body });
  }

  #interrupted(sessionId: string, ending: Ending): HttpResponse {
    if (ending.reason !== 'command-timeout') return this.#missing(sessionId, ending);
    const message = `The driver did not answer within the node's command-timeout of ${ending.detail}, so the session was ended`;
    return errorResponse(new WebDriverError('timeout', message));
  }

  #missing(sessionId: string, ending: Ending | undefined): HttpResponse {
    const { nodeId, uri: nodeUri } = this.description;
    const message = describeMissingSession(sessionId, ending && { ending, nodeId, nodeUri });
    return errorResponse(new WebDriverError('invalid session id', message));
  }
}

/** A quit goes through even if its client leaves. */
function withoutSignal({ method, uri, rawHeaders, content }: HttpRequest): HttpRequest {
  return new HttpRequest(method, uri, { headers: rawHeaders, content });
}

function errorResponse(error: WebDriverError): HttpResponse {
  return jsonResponse(error.toBody(), error.status);
}
