import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { type AddressInfo, connect } from 'node:net';
import { pipeline } from 'node:stream';
import { createWebSocketStream, WebSocketServer } from 'ws';

const WAIT_LIMIT_MS = 10_000;
const MAX_MESSAGE_BYTES = 2 ** 20;

/** A URL at which one WebSocket can be opened to a VNC server that speaks plain TCP, given as `HOST:PORT`. */
export async function bridgeVnc(address: string): Promise<string> {
  const path = `/${randomUUID()}`;
  const server = new WebSocketServer({ host: '127.0.0.1', port: 0, path, maxPayload: MAX_MESSAGE_BYTES });
  await once(server, 'listening');
  const limit = setTimeout(() => server.close(), WAIT_LIMIT_MS).unref();
  server.once('connection', (socket) => {
    clearTimeout(limit);
    server.close();
    const { hostname: host, port } = new URL(`tcp://${address}`);
    const [viewer, screen] = [
      createWebSocketStream(socket),
      connect({ host, port: Number(port), noDelay: true }),
    ];
    pipeline(viewer, screen, viewer, () => socket.terminate());
  });
  return `ws://127.0.0.1:${(server.address() as AddressInfo).port}${path}`;
}
