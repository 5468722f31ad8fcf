// Loaded into a process under test: at SIGURG it collects its garbage, and logs what it still holds.
// wdgrid has a use for SIGUSR2, and Node for SIGUSR1.
import { readdirSync, writeSync } from 'node:fs';
import { queryObjects } from 'node:v8';

const Timeout = setTimeout(() => {}).constructor;

process.on('SIGURG', () => {
  // This collects the garbage too. Node's list of active resources leaves out timers that do not keep it alive.
  const timers = queryObjects(Timeout, { format: 'count' });
  const { heapUsed, rss } = process.memoryUsage();
  const [heapMb, rssMb] = [heapUsed, rss].map((bytes) => Math.round(bytes / 2 ** 20));
  const usage = { heapMb, rssMb, descriptors: readdirSync('/proc/self/fd').length, timers };
  writeSync(1, `${JSON.stringify({ msg: 'Usage', usage })}\n`);
});
