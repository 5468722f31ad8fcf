import { once } from 'node:events';
import { connect } from 'node:net';
import { serve } from '@wdgrid/http';
import { expect, onTestFinished, test } from 'vitest';
import { LocalClients } from '../sessions/local-clients.js';
import { newSession } from './new-session.js';

test.each([
  ['1.1', true],
  ['1.0', false],
])(
  "a request in HTTP/%s under the grid's own name is a local client's: %s",
  async (version, clientIsLocal) => {
    const [localClients, requests] = [new LocalClients(), []];
    const create = async (_caller, request) => requests.push(request) && { sessionId: 'a', capabilities: {} };
    const sessions = { localClients, create, holding: (_bytes, work) => work() };
    const server = await serve(
      newSession({ sessions, callerOf: () => null }, () => ({})),
      { host: '127.0.0.1', port: 0 },
    );
    onTestFinished(() => server.close());
    localClients.expectOn(server.url);

    const { host, port } = new URL(server.url);
    const body = '{"capabilities": {}}';
    const socket = connect(port, '127.0.0.1');
    socket.write(
      `POST /session HTTP/${version}\r\nHost: ${host}\r\nConnection: close\r\nContent-Length: ${body.length}\r\n\r\n${body}`,
    );
    await once(socket.resume(), 'close');
    expect(requests).toMatchObject([{ clientIsLocal }]);
  },
);
