import { type Caller, OPERATOR } from '@wdgrid/engine';
import { SMALL_BODY_BYTES } from '@wdgrid/http';
import { isTraceparent } from '@wdgrid/proto';
import { messageOf, notCreated, queueFull, redactCapabilities, WebDriverError } from '@wdgrid/webdriver';
import type { Logger } from 'pino';
import type { Grid } from '../grid.js';
import { requestAttributes, sessionAttributes } from '../telemetry/session-spans.js';
import type { Span } from '../telemetry/tracing.js';
import type { CreatedSession, Distributor, NewSessionRequest, SessionMap } from './interfaces.js';
import { LocalClients } from './local-clients.js';

/** A request is held whole until it is served, and with extensions each runs to tens of megabytes. */
const MAX_HELD_BYTES = 1024 * 1024 * 1024;

export interface SessionsOptions {
  readonly grid: Grid;
  readonly distributor: Pick<Distributor<never>, 'newSession'>;
  readonly sessionMap: SessionMap;
  readonly logger: Logger;
}

/** The one way to a new session, over HTTP or gRPC. It keeps the session map told. */
export class Sessions {
  readonly localClients = new LocalClients();
  readonly #options: SessionsOptions;
  #heldBytes = 0;

  constructor(options: SessionsOptions) {
    this.#options = options;
    const { grid, sessionMap, logger } = options;
    const forget = async (sessionId: string) => sessionMap.remove(sessionId);
    grid.subscribe(({ sessions }) => {
      for (const { phase, sessionId } of sessions.map(({ after }) => after)) {
        if (phase !== 'ended' || sessionId === null) continue;
        forget(sessionId).catch((error: unknown) =>
          logger.error({ err: error, sessionId }, 'The session map failed to remove a session'),
        );
      }
    });
  }

  /** Counts a request's size while it is served. Small ones do not count, so that large ones cannot shut them out. */
  async holding<T>(bytes: number, serve: () => Promise<T>): Promise<T> {
    const counted = bytes > SMALL_BODY_BYTES ? bytes : 0;
    if (this.#heldBytes + counted > MAX_HELD_BYTES) {
      throw queueFull(`The large requests that wait here have reached the limit of ${MAX_HELD_BYTES} bytes`);
    }
    this.#heldBytes += counted;
    try {
      return await serve();
    } finally {
      this.#heldBytes -= counted;
    }
  }

  /** Rejects with a `WebDriverError`, and then leaves no browser. */
  async create(caller: Caller, asked: Omit<NewSessionRequest, 'team'>, span?: Span): Promise<CreatedSession> {
    const { grid, distributor, sessionMap } = this.#options;
    const request = {
      ...asked,
      team: caller ?? undefined,
      // A team's paths stay in its session's folder, wherever its client runs.
      clientIsLocal: asked.clientIsLocal && caller === OPERATOR,
      traceparent: isTraceparent(asked.traceparent) ? asked.traceparent : undefined,
    };
    span?.set({
      'wdgrid.command': 'New Session',
      ...requestAttributes(
        request.alternatives.map((each) => redactCapabilities(each)),
        request.team,
      ),
    });
    let created: CreatedSession | undefined;
    try {
      created = await distributor.newSession(request);
      const { sessionId } = created;
      const session = grid.state.findSession(sessionId);
      const { placement, capabilities, team } = session ?? {};
      if (team !== request.team)
        throw notCreated("A plugin's distributor did not pass the request's team on");
      span?.set(sessionAttributes(session));
      if (placement)
        await sessionMap.add({
          sessionId,
          uri: placement.nodeUri,
          capabilities: capabilities ?? redactCapabilities(created.capabilities),
        });
      if (request.signal.aborted) throw notCreated('The client left');
      return created;
    } catch (error) {
      const failure = error instanceof WebDriverError ? error : notCreated(messageOf(error));
      const stranded = created && grid.state.findSession(created.sessionId);
      if (stranded) grid.operations.kill(stranded.requestId, 'its client was not given it').catch(() => {});
      throw failure;
    }
  }
}
