import { STATUS_CODES } from 'node:http';
import type { Duplex } from 'node:stream';
import { errorResponse, JSON_TYPE } from '../message/shorthands.js';

/** Answers a request that cannot be read to its end, and closes its connection. */
export function refuse(socket: Duplex, status: number, message: string): void {
  // Node's own handler looks at the same field: a reply that has begun must not get another in its middle.
  if (!socket.writable || Reflect.get(socket, '_httpMessage')?.headersSent) {
    socket.destroy();
    return;
  }
  const body = String(
    errorResponse(status, status === 408 ? 'timeout' : 'invalid argument', message).content,
  );
  const head = [
    `HTTP/1.1 ${status} ${STATUS_CODES[status]}`,
    `Content-Type: ${JSON_TYPE}`,
    `Content-Length: ${Buffer.byteLength(body)}`,
    'Connection: close',
  ];
  socket.write(`${head.join('\r\n')}\r\n\r\n${body}`);
  socket.destroy();
}
