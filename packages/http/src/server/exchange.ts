import { setMaxListeners } from 'node:events';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { pipeline, Readable } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { HttpHandler } from '../filter.js';
import { BodyCollector, SMALL_BODY_BYTES } from '../message/body-collector.js';
import type { Content } from '../message/http-message.js';
import { HttpRequest } from '../message/http-request.js';
import type { HttpResponse } from '../message/http-response.js';
import { errorResponse } from '../message/shorthands.js';
import { countStreamed } from '../message/streamed-bytes.js';
import { refuse } from './refuse.js';

/** Set on a request that came in HTTP/1.0. */
export const HTTP_1_0_ATTRIBUTE = 'wdgrid.http10';

const NO_CONTENT = Buffer.alloc(0);

/** Carries one request from Node's server to the handler, and its response back. */
export function exchange(
  incoming: IncomingMessage,
  outgoing: ServerResponse,
  handler: HttpHandler,
  onError: (error: unknown) => void,
  receiveTimeoutMs: number,
): void {
  const { method = 'GET', url = '/', rawHeaders: headers, socket } = incoming;
  receive(incoming, receiveTimeoutMs, async (content) => {
    const request = new HttpRequest(method, url, { headers, content, signal: departureOf(socket) });
    if (incoming.httpVersionMinor === 0) request.setAttribute(HTTP_1_0_ATTRIBUTE, true);
    try {
      const response = await handler(request);
      // A stream may fail before it is piped, which then learns of that.
      if (response.content instanceof Readable) response.content.on('error', () => {});
      // Most of a write's cost is waking its reader, so a turn's replies are written one after the other.
      await nextTurn();
      send(response, outgoing);
    } catch (error) {
      if (!socket.destroyed) onError(error);
      if (outgoing.headersSent) outgoing.destroy();
      else send(handlerFailure(), outgoing);
    }
    if (content instanceof Readable) outgoing.once('finish', () => content.destroy());
  });
}

export const handlerFailure = () =>
  errorResponse(500, 'unknown error', 'The server failed to handle the request');

const departures = new WeakMap<Socket, AbortSignal>();

/** A client leaves by closing its connection, so all requests on one share a signal, which is costly to make. */
export function departureOf(socket: Socket): AbortSignal {
  const known = departures.get(socket);
  if (known) return known;
  const controller = new AbortController();
  setMaxListeners(0, controller.signal);
  if (socket.destroyed) controller.abort();
  socket.once('close', () => controller.abort());
  departures.set(socket, controller.signal);
  return controller.signal;
}

function receive(incoming: IncomingMessage, timeoutMs: number, onContent: (content: Content) => void): void {
  const { 'content-length': length = '0', 'transfer-encoding': encoding } = incoming.headers;
  if (length === '0' && encoding === undefined) {
    onContent(NO_CONTENT);
    return;
  }
  // Most bodies come in one packet with their headers, and need no timer and no stream.
  process.nextTick(() => {
    const size = incoming.readableLength;
    if (size > 0 && size === Number(length) && size <= SMALL_BODY_BYTES) onContent(incoming.read());
    else collect(incoming, timeoutMs, onContent);
  });
}

function collect(incoming: IncomingMessage, timeoutMs: number, onContent: (content: Content) => void): void {
  // An unwanted body is read and dropped: many clients do not look for the reply until they have sent it all.
  const resume = () => void incoming.resume();
  const body = new BodyCollector({ onContent, resume, abandon: resume });
  const silence = setTimeout(() => {
    // While it is paused, the one that is slow is this end.
    if (incoming.complete || incoming.socket.destroyed) return;
    if (incoming.isPaused()) silence.refresh();
    else
      refuse(
        incoming.socket,
        408,
        `The request's body paused for longer than the limit of ${timeoutMs / 1000} s`,
      );
  }, timeoutMs).unref();
  incoming.on('close', () => clearTimeout(silence));
  incoming.on('resume', () => silence.refresh());
  incoming.on('data', (chunk: Buffer) => {
    silence.refresh();
    if (!body.add(chunk)) incoming.pause();
  });
  incoming.on('end', () => body.end());
  incoming.on('error', (error) => body.fail(error));
}

function send(response: HttpResponse, outgoing: ServerResponse): void {
  const { status, content } = response;
  const isHead = outgoing.req.method === 'HEAD';
  if (content instanceof Uint8Array) {
    const statesLength = status !== 204 && status !== 304 && !(isHead && content.length === 0);
    if (statesLength) response.setHeader('Content-Length', String(content.length));
    outgoing.writeHead(status, [...response.rawHeaders]).end(content);
    return;
  }
  try {
    outgoing.writeHead(status, [...response.rawHeaders]);
  } catch (error) {
    content.destroy();
    throw error;
  }
  if (isHead || outgoing.destroyed) {
    content.destroy();
    outgoing.end();
    return;
  }
  if (content.readableLength === 0) outgoing.flushHeaders();
  // On a failure both ends are destroyed, so that half a body is never taken for a whole one.
  pipeline(content, outgoing, () => {});
  content.on('data', countStreamed);
}
