#!/usr/bin/env node
// A driver that grants every request and launches nothing.
import { randomUUID } from 'node:crypto';
import { createServer } from 'node:http';

const server = createServer(({ url }, response) => {
  const value =
    url === '/session' ? { sessionId: randomUUID(), capabilities: { browserName: 'chrome' } } : null;
  response
    .setHeader('content-type', 'application/json')
    .end(JSON.stringify({ value }), () => url === '/shutdown' && process.exit());
});

server.listen(Number(/--port=(\d+)/.exec(process.argv.join(' '))[1]), '127.0.0.1', () =>
  console.log(`It was started successfully on port ${server.address().port}.`),
);
