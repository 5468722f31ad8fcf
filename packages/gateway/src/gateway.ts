import type { ArtifactStore, History, HistoryWorker, TraceWriter } from '@wdgrid/history';
import { HistoryReader, Videos } from '@wdgrid/history';
import type { EvidencePolicy } from '@wdgrid/proto';
import { WebDriverError } from '@wdgrid/webdriver';
import type { Logger } from 'pino';
import type { CallerOf } from './callers.js';
import { Commands } from './commands/commands.js';
import { EvidenceReceiver } from './evidence/evidence-receiver.js';
import { PassedVideos } from './evidence/passed-videos.js';
import type { Grid } from './grid.js';
import { PolledNodes } from './http-nodes/polled-nodes.js';
import { RoutedSessions } from './http-nodes/routed-sessions.js';
import { Metrics } from './metrics/metrics.js';
import type { Distributor, SessionMap } from './sessions/interfaces.js';
import { logSessionMap } from './sessions/log-session-map.js';
import { Results } from './sessions/results.js';
import { Sessions } from './sessions/sessions.js';
import { StartSpans } from './telemetry/session-spans.js';
import type { Tracing } from './telemetry/tracing.js';
import { LiveFeed } from './views/live-feed.js';
import { nodeStatuses } from './views/node-statuses.js';

export interface GatewayOptions {
  readonly grid: Grid;
  readonly callerOf: CallerOf;
  /** Absent unless spans are exported. */
  readonly tracing: Tracing | undefined;
  readonly distributor: Distributor<never>;
  /** Absent unless a plugin wraps the map, which is then asked before each command. */
  readonly wrapSessionMap: ((map: SessionMap) => SessionMap) | undefined;
  /** Absent when traces are off. */
  readonly traces: TraceWriter | undefined;
  readonly history: History;
  readonly historyWorker: HistoryWorker;
  readonly artifacts: ArtifactStore;
  /** The program that encodes videos. */
  readonly ffmpeg: string;
  readonly evidencePolicy: EvidencePolicy;
  readonly version: string;
  /** Sent to the servers that are registered by URI. */
  readonly secret: string | undefined;
  readonly logger: Logger;
}

/** What a gateway's HTTP routes and gRPC services share. */
export interface Gateway extends GatewayOptions {
  readonly sessions: Sessions;
  readonly sessionMap: SessionMap;
  readonly commands: Commands;
  /** Absent when traces are off. */
  readonly evidence: EvidenceReceiver | undefined;
  readonly polledNodes: PolledNodes;
  readonly reader: HistoryReader;
  readonly results: Results;
  readonly videos: Videos;
  readonly metrics: Metrics;
  readonly liveFeed: LiveFeed;
  close(): Promise<void>;
}

/** The engine as a distributor. `add` is the caller's, since only it can make a node. */
export function engineDistributor<Node>(
  grid: Grid,
  add: (node: Node) => Promise<void>,
  tracing?: Tracing,
): Distributor<Node> {
  return {
    async newSession({ alternatives, signal, parameters, clientIsLocal, team, traceparent }) {
      const spans = tracing && new StartSpans(tracing, { traceparent });
      try {
        const extras = { parameters, clientIsLocal, team, traceparent, onChange: spans?.onChange };
        const created = await grid.newSession(alternatives, signal, extras);
        spans?.end();
        return created;
      } catch (error) {
        spans?.end((error instanceof WebDriverError && error.reason) || '_OTHER');
        throw error;
      }
    },
    add,
    remove: (nodeId) => grid.operations.removeNode(nodeId),
    getStatus: () => grid.settled().then(() => ({ nodes: nodeStatuses(grid) })),
  };
}

export function createGateway(options: GatewayOptions): Gateway {
  const { grid, secret, traces, history, artifacts, wrapSessionMap, logger } = options;
  const wrappedMap = wrapSessionMap?.(logSessionMap(grid));
  const sessionMap = wrappedMap ?? logSessionMap(grid);
  const routed = new RoutedSessions(sessionMap, secret);
  const polledNodes = new PolledNodes(grid, secret);
  const metrics = new Metrics(grid, traces);
  const liveFeed = new LiveFeed(grid);
  const reader: HistoryReader = new HistoryReader(history, options.historyWorker, () =>
    Promise.all([grid.settled(), evidence?.stored().then(() => traces?.flush())]),
  );
  const videos = new Videos(artifacts, options.ffmpeg);
  const passedVideos = new PassedVideos(grid, reader, artifacts);
  let hasHadFrames = false;
  const evidence =
    traces &&
    new EvidenceReceiver({
      grid,
      traces,
      artifacts,
      policy: options.evidencePolicy,
      onFrames(sessionId, frames) {
        passedVideos.note(sessionId, frames);
        if (!hasHadFrames) void videos.obstacle().then((obstacle) => obstacle && logger.warn(obstacle));
        hasHadFrames = true;
      },
    });
  return {
    ...options,
    evidence,
    sessionMap,
    polledNodes,
    metrics,
    liveFeed,
    reader,
    videos,
    results: new Results(grid, reader),
    sessions: new Sessions({ ...options, sessionMap }),
    commands: new Commands({ grid, traces, routed, metrics, wrappedMap, tracing: options.tracing }),
    async close() {
      liveFeed.close();
      polledNodes.close();
      await Promise.all([routed.close(), evidence?.stored(), videos.close(), passedVideos.close()]);
    },
  };
}
