import type { TraceWriter } from '@wdgrid/engine';
import { Commands } from './commands/commands.js';
import type { Grid } from './node.js';
import { PolledNodes } from './remote/polled-nodes.js';
import { RoutedSessions } from './remote/routed-sessions.js';

export interface GatewayOptions {
  readonly grid: Grid;
  /** Absent when tracing is off. */
  readonly traces: TraceWriter | undefined;
  readonly version: string;
  /** Sent to the servers that are registered by URI. */
  readonly secret: string | undefined;
}

/** What a gateway's doors share. */
export interface Gateway extends GatewayOptions {
  readonly commands: Commands;
  readonly polledNodes: PolledNodes;
  close(): Promise<void>;
}

export function createGateway(options: GatewayOptions): Gateway {
  const routed = new RoutedSessions(options.grid, options.secret);
  const polledNodes = new PolledNodes(options.grid, options.secret);
  return {
    ...options,
    commands: new Commands({ ...options, routed }),
    polledNodes,
    close() {
      polledNodes.close();
      return routed.close();
    },
  };
}
