import { Readable, Transform } from 'node:stream';
import {
  ClientConfig,
  type Close,
  type FramePart,
  FrameReader,
  FrameRelay,
  HttpClient,
  type HttpRequest,
  type HttpResponse,
  OPCODES,
  SWITCHING_PROTOCOLS,
} from '@wdgrid/http';
import { CLOSE_CODES, closeOf } from '@wdgrid/proto';
import { messageOf, WebDriverError } from '@wdgrid/webdriver';
import type { ExitDetector } from '../browser-exit/exit-detector.js';
import type { ProxyFor } from '../endpoint/endpoint.js';
import type { SessionLifecycle } from '../sessions/session-lifecycle.js';
import { SocketCommands, type SocketWatcher } from './socket-commands.js';

const HANDSHAKE_LIMIT_MS = 30_000;
/** Proxies between the client and the grid close connections that are silent for a minute. */
const PING_AFTER_MS = 30_000;
const AGREED: Close = { code: CLOSE_CODES.normal, reason: '' };
const CUT: Close = { code: CLOSE_CODES.error, reason: "The browser's end of the socket broke off" };

export interface SocketProxyOptions {
  readonly limit: number;
  readonly lifecycle: SessionLifecycle;
  readonly exitDetector: ExitDetector;
  readonly proxyFor: ProxyFor | undefined;
  onActivity(): void;
}

/** One session's WebSockets. Messages pass as bytes, so they may be of any size. */
export class SocketProxy {
  readonly #options: SocketProxyOptions;
  readonly #open = new Set<{ close(close?: Close): void }>();

  constructor(options: SocketProxyOptions) {
    this.#options = options;
  }

  async connect(
    request: HttpRequest,
    target: string,
    carriesCommands: boolean,
    watcher?: SocketWatcher,
  ): Promise<HttpResponse> {
    const { limit } = this.#options;
    if (this.#open.size >= limit) {
      const message = `The session has ${limit} WebSockets open, which is its connection-limit-per-session`;
      throw new WebDriverError('invalid argument', message);
    }
    const url = new URL(target.replace(/^ws/, 'http'));
    const client = this.#clientFor(url);
    const commands = carriesCommands ? new SocketCommands(this.#options, watcher) : undefined;
    const sent = request.content instanceof Readable ? request.content : Readable.from([]);
    let hasClientClosed = false;
    const content = watchFrames(sent, (part) => {
      hasClientClosed ||= part.frame.opcode === OPCODES.close;
      return commands?.onClientPart(part);
    });
    const handshake = request.copy({ uri: url.pathname + url.search, content });
    // Compressed, a message would have to be inflated whole to find its id.
    if (commands) handshake.removeHeader('sec-websocket-extensions');

    let relay: FrameRelay | undefined;
    const connection = { close: (close?: Close) => (relay ? relay.close(close) : void client.close()) };
    const release = () => {
      this.#open.delete(connection);
      content.destroy();
      commands?.close();
      void client.close();
    };
    this.#open.add(connection);
    try {
      const reply = await client.execute(handshake);
      if (reply.status !== SWITCHING_PROTOCOLS || reply.content instanceof Uint8Array)
        throw new Error(`it answered ${reply.status}`);
      const silence = setInterval(() => relay?.ping(), PING_AFTER_MS);
      reply.content.once('close', () => clearInterval(silence));
      relay = new FrameRelay(reply.content, {
        onPart(part) {
          silence.refresh();
          return commands?.onBrowserPart(part);
        },
        drops: watcher?.hides,
        closeWith: (close) => {
          commands?.close();
          const isExpected = hasClientClosed || !sent.readable || close?.code === CLOSE_CODES.restart;
          return this.#explain(
            close ?? (hasClientClosed ? AGREED : undefined),
            carriesCommands && !isExpected,
          );
        },
      });
      return reply.setContent(relay.once('close', release));
    } catch (error) {
      release();
      throw new WebDriverError(
        'unknown error',
        `The browser did not accept the WebSocket: ${messageOf(error)}`,
      );
    }
  }

  /** Without a close frame, each gets that of the session's ending. */
  close(close?: Close): void {
    for (const connection of this.#open) connection.close(close);
  }

  #clientFor(url: URL): HttpClient {
    const base = Object.assign(new URL(url), { pathname: '', search: '' });
    const config = ClientConfig.defaultConfig().baseUrl(base).readTimeout(HANDSHAKE_LIMIT_MS);
    return new HttpClient(config.proxy(this.#options.proxyFor?.(url)));
  }

  /** Browsers close without a reason, or just hang up. One that gives a reason keeps it. */
  async #explain(sent: Close | undefined, mayBeGone: boolean): Promise<Close> {
    const { exitDetector, lifecycle } = this.#options;
    const checked = mayBeGone ? exitDetector.checkForExit() : undefined;
    if (sent?.reason) return sent;
    await checked;
    const ending = lifecycle.ending();
    return ending ? closeOf(ending) : (sent ?? CUT);
  }
}

function watchFrames(source: Readable, onPart: (part: FramePart) => Promise<unknown> | undefined): Readable {
  const reader = new FrameReader();
  const transform: Transform['_transform'] = (chunk: Buffer, _, done) => {
    const pauses = Array.from(reader.read(chunk), onPart).filter((pause) => pause !== undefined);
    if (pauses.length === 0) done(null, chunk);
    else void Promise.all(pauses).then(() => done(null, chunk));
  };
  const watched = new Transform({ transform }).on('error', () => {});
  // Not a pipeline: the client's connection must outlive a refusal, to carry it.
  source.on('error', () => {}).once('close', () => source.readableEnded || watched.destroy());
  return source.pipe(watched);
}
