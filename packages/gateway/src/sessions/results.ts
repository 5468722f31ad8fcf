import { type Caller, sees } from '@wdgrid/engine';
import type { HistoryReader } from '@wdgrid/history';
import { describeMissingSession } from '@wdgrid/proto';
import { parseResult, WebDriverError } from '@wdgrid/webdriver';
import type { Grid } from '../grid.js';

/** Takes the results that tests report over HTTP and gRPC. */
export class Results {
  readonly #grid: Grid;
  readonly #reader: HistoryReader;

  constructor(grid: Grid, reader: HistoryReader) {
    this.#grid = grid;
    this.#reader = reader;
  }

  /** Takes the whole id of a session or of its request, however long ago it ended. Resolves with the request's id when the result is in the log. */
  async report(caller: Caller, id: string, body: unknown, signal: AbortSignal): Promise<string> {
    const { state, operations } = this.#grid;
    const result = parseResult(body);
    const known = state.findSession(id) ?? state.sessions.get(id);
    const session =
      known && sees(caller, known)
        ? known
        : (await this.#reader.of(caller).ask('session', { session: id }, signal)).session;
    if (id !== session.sessionId && id !== session.requestId)
      throw new WebDriverError('invalid session id', describeMissingSession(id));
    await operations.annotate(session, result);
    return session.requestId;
  }
}
