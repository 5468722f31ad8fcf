import type { HttpRequest, HttpResponse } from '@wdgrid/http';
import { describeMissingSession } from '@wdgrid/proto';
import { WebDriverError } from '@wdgrid/webdriver';
import type { Grid } from '../node.js';
import { HttpPeer, isQuit } from './http-peer.js';

/** Carries the commands of sessions that the grid did not start, and only knows the address of. */
export class RoutedSessions {
  readonly #grid: Grid;
  readonly #secret: string | undefined;
  readonly #peers = new Map<string, HttpPeer>();

  constructor(grid: Grid, secret: string | undefined) {
    this.#grid = grid;
    this.#secret = secret;
    grid.subscribe(({ event }) => {
      if (event?.body?.$case !== 'sessionUnrouted' && event?.body?.$case !== 'sessionRouted') return;
      void this.#closeAllBut(new Set(Array.from(grid.state.routes.values(), ({ uri }) => uri)));
    });
  }

  async executeWebDriverCommand(sessionId: string, request: HttpRequest): Promise<HttpResponse> {
    const { uri } = this.#grid.state.routes.get(sessionId) ?? {};
    if (uri === undefined) throw new WebDriverError('invalid session id', describeMissingSession(sessionId));
    const peer = this.#peers.get(uri) ?? new HttpPeer(uri, this.#secret);
    this.#peers.set(uri, peer);
    const reply = await peer.command(request);
    if (isQuit(request) && reply.status < 500) await this.#grid.operations.unroute(sessionId).catch(() => {});
    return reply;
  }

  close(): Promise<void> {
    return this.#closeAllBut(new Set());
  }

  async #closeAllBut(wanted: ReadonlySet<string>): Promise<void> {
    const unwanted = [...this.#peers].filter(([uri]) => !wanted.has(uri));
    for (const [uri] of unwanted) this.#peers.delete(uri);
    await Promise.all(unwanted.map(([, peer]) => peer.close()));
  }
}
