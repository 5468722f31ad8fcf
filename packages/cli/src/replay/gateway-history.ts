import { Readable } from 'node:stream';
import {
  decodeTrace,
  type History,
  type HistoryIndex,
  LogError,
  type LogRecord,
  linesOf,
  parseRecordLine,
  type ReadOptions,
  type StoredSnapshot,
  type Trace,
  type TraceQuery,
} from '@wdgrid/engine';
import { Contents, HttpRequest } from '@wdgrid/http';
import { messageOf } from '@wdgrid/webdriver';
import type { GridApi } from '../grid-api.js';

const PATH = '/wdgrid/history';
const MAX_SNAPSHOT_BYTES = 500 * 2 ** 20;

/** The history that a running gateway has. */
export class GatewayHistory implements History {
  readonly traces = { read: (query: TraceQuery) => this.#traces(query) };
  readonly #api: GridApi;

  constructor(api: GridApi) {
    this.#api = api;
  }

  async index(): Promise<HistoryIndex> {
    return (await this.#api.json('GET', PATH)) as unknown as HistoryIndex;
  }

  async snapshot(offset: number): Promise<StoredSnapshot | undefined> {
    const reply = await this.#api.expectOk(new HttpRequest('GET', `${PATH}/snapshot?offset=${offset}`));
    const payload = await Contents.string(reply, MAX_SNAPSHOT_BYTES);
    return payload === '' ? undefined : { offset, payload };
  }

  async *records(from: number, { follow, signal }: ReadOptions = {}): AsyncGenerator<readonly LogRecord[]> {
    for await (const lines of this.#lines(`records?from=${from}${follow ? '&follow' : ''}`, signal)) {
      yield lines.map((line) => {
        const record = parseRecordLine('event', line);
        if (record) return record;
        throw new LogError(`${this.#api.url} sent a damaged record`);
      });
    }
  }

  close(): Promise<void> {
    return this.#api.close();
  }

  async *#traces(query: TraceQuery): AsyncGenerator<Trace> {
    const given = Object.entries({ session: query.sessionId, since: query.since, until: query.until }).filter(
      ([, value]) => value !== undefined,
    );
    const search = new URLSearchParams(given.map(([name, value]): [string, string] => [name, String(value)]));
    for await (const lines of this.#lines(`traces?${search}`))
      yield* lines.flatMap((line) => decodeTrace(line, query) ?? []);
  }

  async *#lines(path: string, signal?: AbortSignal): AsyncGenerator<string[]> {
    const { content } = await this.#api.expectOk(new HttpRequest('GET', `${PATH}/${path}`, { signal }));
    try {
      for await (const lines of linesOf(content instanceof Readable ? content : [Buffer.from(content)])) {
        const failure = lines.at(-1)?.startsWith('{"failure":') ? lines.pop() : undefined;
        if (lines.length > 0) yield lines;
        if (failure) throw new LogError(JSON.parse(failure).failure);
      }
    } catch (error) {
      throw error instanceof LogError
        ? error
        : new LogError(`The connection to ${this.#api.url} broke: ${messageOf(error)}`);
    }
  }
}
