import fc from 'fast-check';
import { expect, test } from 'vitest';
import { AGENT_SERVICE } from './agent-service.js';
import { AgentServiceService } from './generated/wdgrid/v1/agent.js';

const chunk = fc.constantFrom(0, 1, 127, 128, 16_384, 70_000).map((length) => Buffer.alloc(length, 'chunk'));
const head = { exchange: 1, status: 200, headers: [], body: Buffer.alloc(0), driverMs: 0 };
const replyPart = fc.record({
  chunk,
  linkToken: fc.constantFrom('', 'token'),
  head: fc.constantFrom(undefined, head),
  complete: fc.boolean(),
});
const plain = (message) => ({ ...message, chunk: message.chunk.toString('hex') });

test.each([
  ['readBody', 'response', fc.record({ chunk })],
  ['writeReply', 'request', replyPart],
])('%s writes and reads the bytes that the generated code does', (method, side, messages) => {
  const [ours, generated] = [AGENT_SERVICE[method], AgentServiceService[method]];
  const isAlike = (message) => {
    const bytes = generated[`${side}Serialize`](message);
    expect(ours[`${side}Serialize`](message).equals(bytes)).toBe(true);
    expect(plain(ours[`${side}Deserialize`](bytes))).toEqual(plain(message));
  };
  fc.assert(fc.property(messages, isAlike), { seed: 1, numRuns: 200 });
});
