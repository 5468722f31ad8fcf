import type { History, TraceWriter } from '@wdgrid/engine';
import { Commands } from './commands/commands.js';
import { LiveFeed } from './console/live-feed.js';
import { Metrics } from './metrics.js';
import type { Grid } from './node.js';
import { PolledNodes } from './remote/polled-nodes.js';
import { RoutedSessions } from './remote/routed-sessions.js';
import { HistoryReader } from './views/history-reader.js';

export interface GatewayOptions {
  readonly grid: Grid;
  /** Absent when tracing is off. */
  readonly traces: TraceWriter | undefined;
  readonly history: History;
  readonly version: string;
  /** Sent to the servers that are registered by URI. */
  readonly secret: string | undefined;
}

/** What a gateway's doors share. */
export interface Gateway extends GatewayOptions {
  readonly commands: Commands;
  readonly polledNodes: PolledNodes;
  readonly reader: HistoryReader;
  readonly metrics: Metrics;
  readonly liveFeed: LiveFeed;
  close(): Promise<void>;
}

export function createGateway(options: GatewayOptions): Gateway {
  const { grid, secret, traces, history } = options;
  const routed = new RoutedSessions(grid, secret);
  const polledNodes = new PolledNodes(grid, secret);
  const metrics = new Metrics(grid, traces);
  const liveFeed = new LiveFeed(grid);
  return {
    ...{ ...options, polledNodes, metrics, liveFeed },
    commands: new Commands({ grid, traces, routed, metrics }),
    reader: new HistoryReader(history, grid, traces),
    close() {
      liveFeed.close();
      polledNodes.close();
      return routed.close();
    },
  };
}
