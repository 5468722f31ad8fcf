// A driver that costs next to nothing: it speaks just enough HTTP, straight on the socket.
import { randomUUID } from 'node:crypto';
import { createServer } from 'node:net';
import { ELEMENT, SCREENSHOT } from './replies.js';

const reply = (body) =>
  Buffer.from(
    `HTTP/1.1 200 OK\r\nContent-Type: application/json; charset=utf-8\r\nContent-Length: ${body.length}\r\n\r\n${body}`,
  );
const [element, screenshot, other] = [ELEMENT, SCREENSHOT, '{"value":{"ready":true}}'].map(reply);

function answer(line) {
  if (line.includes('/element ')) return element;
  if (line.includes('/screenshot ')) return screenshot;
  if (!line.startsWith('POST /session ')) return other;
  return reply(JSON.stringify({ value: { sessionId: randomUUID(), capabilities: { browserName: 'stub' } } }));
}

const server = createServer({ noDelay: true }, (socket) => {
  let pending = '';
  socket.on('error', () => {});
  socket.on('data', (chunk) => {
    pending += chunk.toString('latin1');
    const headEnd = pending.indexOf('\r\n\r\n');
    if (
      headEnd < 0 ||
      pending.length < headEnd + 4 + Number(/content-length: (\d+)/i.exec(pending)?.[1] ?? 0)
    )
      return;
    socket.write(answer(pending.slice(0, pending.indexOf('\r\n'))));
    pending = '';
  });
}).listen(0, '127.0.0.1', () => console.log(`http://127.0.0.1:${server.address().port}`));
