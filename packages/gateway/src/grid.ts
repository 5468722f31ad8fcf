import type { Engine, ManagedNode } from '@wdgrid/engine';
import type { HttpRequest, HttpResponse } from '@wdgrid/http';

/** A machine that runs browsers: in this process, or at the other end of a link. */
export interface Node extends ManagedNode {
  /** Sends the command at most once. */
  executeWebDriverCommand(sessionId: string, request: HttpRequest): Promise<HttpResponse>;
}

export type Grid = Engine<Node>;
