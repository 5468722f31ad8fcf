import { connect } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { STANDALONE, startStubGrid } from '../support/grids.js';

test('a full queue refuses the next request by name, within a heap of 768 MB', async () => {
  const env = { NODE_OPTIONS: '--max-old-space-size=768' };
  const { client, gateway } = await startStubGrid(STANDALONE, { env });
  const body = JSON.stringify({ capabilities: { alwaysMatch: { browserName: 'lynx' } } });
  const request = `POST /session HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\nContent-Length: ${body.length}\r\n\r\n${body}`;
  for (let count = 0; count < 500; count++) {
    const socket = connect(Number(new URL(gateway.url).port), '127.0.0.1').on('error', () => {});
    onTestFinished(() => socket.destroy());
    socket.write(request.repeat(100));
  }
  await expect
    .poll(async () => (await client.get('/metrics')).text, { timeout: 100_000, interval: 500 })
    .toMatch(/^wdgrid_queue_depth\S* 50000$/m);
  expect((await client.requestSession()).value.message).toContain('its limit is 50000 requests');
  // An orderly stop would end each of those requests.
  await gateway.end('SIGKILL');
});
