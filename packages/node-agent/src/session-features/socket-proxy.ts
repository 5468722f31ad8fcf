import { pipeline, Readable, Transform } from 'node:stream';
import {
  ClientConfig,
  HttpClient,
  type HttpRequest,
  type HttpResponse,
  SWITCHING_PROTOCOLS,
} from '@wdgrid/http';
import { messageOf, WebDriverError } from '@wdgrid/webdriver';
import { FrameScanner } from './frame-scanner.js';

const HANDSHAKE_LIMIT_MS = 30_000;
/** Proxies between the client and the grid close connections that are silent for a minute. */
const PING_AFTER_MS = 30_000;
const PING = Buffer.from([0x89, 0]);

/** One session's WebSockets. Frames pass as bytes, so sizes, fragments, extensions and close codes are the two ends' own. */
export class SocketProxy {
  readonly #limit: number;
  readonly #open = new Set<{ close(): void }>();

  constructor(limit: number) {
    this.#limit = limit;
  }

  /** `onMessage` hears of each of the client's messages. */
  async connect(request: HttpRequest, target: string, onMessage?: () => void): Promise<HttpResponse> {
    if (this.#open.size >= this.#limit) {
      const message = `The session has ${this.#limit} WebSockets open, which is its connection-limit-per-session`;
      throw new WebDriverError('invalid argument', message);
    }
    const url = new URL(target.replace(/^ws/, 'http'));
    const base = Object.assign(new URL(url), { pathname: '', search: '' });
    const client = new HttpClient(ClientConfig.defaultConfig().baseUrl(base).readTimeout(HANDSHAKE_LIMIT_MS));
    const sent = request.content instanceof Readable ? request.content : Readable.from([]);
    const content = watchForMessages(sent, onMessage);
    const connection = { close: () => void content.destroy() };
    const release = () => {
      this.#open.delete(connection);
      void client.close();
    };
    this.#open.add(connection);
    try {
      const reply = await client.execute(request.copy({ uri: url.pathname + url.search, content }));
      if (reply.status !== SWITCHING_PROTOCOLS || reply.content instanceof Uint8Array)
        throw new Error(`it answered ${reply.status}`);
      return reply.setContent(keepAlive(reply.content).once('close', release));
    } catch (error) {
      release();
      throw new WebDriverError(
        'unknown error',
        `The browser did not accept the WebSocket: ${messageOf(error)}`,
      );
    }
  }

  close(): void {
    for (const connection of this.#open) connection.close();
  }
}

function watchForMessages(source: Readable, onMessage?: () => void): Readable {
  const scanner = new FrameScanner();
  const transform: Transform['_transform'] = (chunk: Buffer, _, done) => {
    if (scanner.scan(chunk)) onMessage?.();
    done(null, chunk);
  };
  const watched = new Transform({ transform }).on('error', () => {});
  // Not a pipeline: the client's connection must outlive a refusal, to carry it.
  source.on('error', () => {}).once('close', () => source.readableEnded || watched.destroy());
  return source.pipe(watched);
}

function keepAlive(source: Readable): Readable {
  const scanner = new FrameScanner();
  const silence = setInterval(() => {
    if (scanner.isBetweenFrames && pinged.writable && pinged.readableLength === 0) pinged.push(PING);
  }, PING_AFTER_MS);
  const pinged: Transform = new Transform({
    transform(chunk: Buffer, _, done) {
      scanner.scan(chunk);
      silence.refresh();
      done(null, chunk);
    },
  });
  return pipeline(source, pinged, () => clearInterval(silence));
}
