// Starts an agent when a request waits, and drains it when the grid falls idle. A real one would start machines.
// node examples/autoscaler.js 127.0.0.1:4443
import { startAgent } from 'wdgrid';
import { GridClient } from 'wdgrid/client';

const [gateway = '127.0.0.1:4443'] = process.argv.slice(2);
const grid = new GridClient(gateway);
let agent;

async function scale() {
  const { nodes, queued } = await grid.getStatus();
  const isIdle = nodes.every(({ slots }) => slots.every(({ sessionId }) => sessionId === ''));
  if (queued > 0 && !agent) {
    console.log('Scaling up');
    agent = await startAgent({ gateway, port: 0 });
  } else if (queued === 0 && isIdle && agent) {
    console.log('Scaling down');
    const node = nodes.find(({ uri }) => uri === agent.url);
    if (node) await grid.drainNode(node.nodeId);
    agent = undefined;
  }
}

process.once('SIGTERM', () => grid.close());
const { offset: startOffset } = await grid.getStatus();
await scale();
for await (const { changes } of grid.watchEvents({ startOffset, effects: true })) {
  if (changes.some(({ actor, to }) => actor === 'session' && (to === 'queued' || to === 'ended')))
    await scale();
}
await agent?.close();
