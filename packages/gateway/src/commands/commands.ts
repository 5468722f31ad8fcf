import { type Caller, MissingSessionError, OPERATOR, sees } from '@wdgrid/engine';
import type { TraceWriter } from '@wdgrid/history';
import { type HttpRequest, type HttpResponse, jsonResponse, passOn, SWITCHING_PROTOCOLS } from '@wdgrid/http';
import {
  type AnnotationScript,
  annotationScriptIn,
  checkCommandPath,
  gridOptions,
  isExecute,
  isQuit,
  WebDriverError,
} from '@wdgrid/webdriver';
import type { Grid, Node } from '../grid.js';
import type { RoutedSessions } from '../http-nodes/routed-sessions.js';
import type { Metrics } from '../metrics/metrics.js';
import type { SessionMap } from '../sessions/interfaces.js';
import { sendTraced } from '../telemetry/session-spans.js';
import type { Tracing } from '../telemetry/tracing.js';
import { annotate, longAnnotationIn } from './annotate.js';
import { LateQuits } from './late-quits.js';
import { OpenSockets } from './open-sockets.js';
import { holdForRecording, traceOf } from './trace-command.js';

export interface CommandsOptions {
  readonly grid: Grid;
  readonly routed: RoutedSessions;
  readonly metrics: Metrics;
  /** The session map, if a plugin has wrapped it. Otherwise it has nothing to add to the state. */
  readonly wrappedMap: SessionMap | undefined;
  /** Absent when traces are off. */
  readonly traces: TraceWriter | undefined;
  readonly tracing: Tracing | undefined;
}

/** The one path of a session's commands, over HTTP or gRPC. The event log plays no part. */
export class Commands {
  readonly #options: CommandsOptions;
  readonly #lateQuits = new LateQuits();
  readonly #sockets: OpenSockets;

  constructor(options: CommandsOptions) {
    this.#options = options;
    this.#sockets = new OpenSockets(options.grid);
  }

  /** Passes the command to the session's node and the reply back, byte for byte. */
  execute(caller: Caller, sessionId: string, request: HttpRequest): Promise<HttpResponse> {
    const { grid } = this.#options;
    if (caller === OPERATOR || sees(caller, grid.state.findSession(sessionId)))
      return this.#execute(sessionId, request);
    return grid.requireOwn(caller, sessionId).then(
      () => this.#execute(sessionId, request),
      (error: unknown) =>
        error instanceof WebDriverError ? jsonResponse(error.toBody(), error.status) : Promise.reject(error),
    );
  }

  async #execute(sessionId: string, request: HttpRequest): Promise<HttpResponse> {
    const { grid, traces, metrics, tracing } = this.#options;
    const [time, startedAt] = [Date.now(), performance.now()];
    let isRecorded = false;
    let reply: HttpResponse | undefined;
    let script: AnnotationScript | undefined;
    const send = async () => {
      let node = this.#linkedNodeOf(sessionId) ?? (await this.#locate(sessionId, request.signal));
      isRecorded =
        traces !== undefined && gridOptions(grid.state.findSession(sessionId)?.capabilities ?? {}).record;
      if (isRecorded) {
        await holdForRecording(request);
        // Its node may have handed over while the body arrived.
        node = await this.#locate(sessionId, request.signal);
      }
      const sendOn = () => passOn(request, (command) => node.executeWebDriverCommand(sessionId, command));
      return await (tracing
        ? sendTraced(tracing, grid.state.findSession(sessionId), request, sendOn)
        : sendOn());
    };
    try {
      checkCommandPath(request.path);
      const isLongScript = !(request.content instanceof Uint8Array) && isExecute(request);
      script = isLongScript ? await longAnnotationIn(request) : annotationScriptIn(request);
      if (script?.refusal) throw script.refusal;
      reply = await (script ? annotate(grid, sessionId, script.annotation, send) : send());
      if (reply.status === SWITCHING_PROTOCOLS) reply = this.#sockets.add(sessionId, reply);
      else if (isQuit(request)) {
        if (reply.status === 200) grid.noteQuit(sessionId);
        reply = await this.#lateQuits.answer(grid.state.findSession(sessionId), reply);
      }
      return reply;
    } catch (error) {
      if (!(error instanceof WebDriverError)) throw error;
      reply = jsonResponse(error.toBody(), error.status);
      const node: Node | undefined = error instanceof MissingSessionError ? error.node : undefined;
      if (isQuit(request))
        reply = await this.#lateQuits.answer(grid.state.findSession(sessionId), reply, node);
      return reply;
    } finally {
      const ms = performance.now() - startedAt;
      metrics.observeCommand(ms);
      // An id that the grid never had gets no trace, or anyone could fill the store.
      if (traces && (grid.state.findSession(sessionId) || grid.state.routes.has(sessionId))) {
        traces.write(
          traceOf({ sessionId, request, reply, time, ms, isRecorded, annotation: script?.annotation }),
        );
      }
    }
  }

  /** Nearly every command has one, and need not wait a turn for it. */
  #linkedNodeOf(sessionId: string): Node | undefined {
    const { grid, wrappedMap } = this.#options;
    return wrappedMap || grid.state.routes.has(sessionId) ? undefined : grid.linkedNodeOf(sessionId);
  }

  async #locate(sessionId: string, signal: AbortSignal) {
    const { grid, routed, wrappedMap } = this.#options;
    const mapped = wrappedMap ? await wrappedMap.get(sessionId) : grid.state.routes.get(sessionId);
    if (mapped && (grid.state.routes.has(sessionId) || !grid.state.findSession(sessionId)))
      return routed.at(mapped.uri);
    try {
      return await grid.locate(sessionId, signal);
    } catch (error) {
      // Looking for it caught up with the log, in which another gateway may have routed it.
      const route = grid.state.routes.get(sessionId);
      if (route) return routed.at(route.uri);
      throw error;
    }
  }
}
