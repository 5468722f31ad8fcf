// Loaded into a process under test: at SIGUSR2 it collects its garbage, and logs what it still holds.
import { createHook } from 'node:async_hooks';
import { readdirSync, writeSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

setFlagsFromString('--expose-gc');
const collectGarbage = runInNewContext('gc');

// Node's own list of active resources leaves out the timers that do not keep it alive.
const timers = new Set();
createHook({
  init: (id, type) => void (type === 'Timeout' && timers.add(id)),
  destroy: (id) => void timers.delete(id),
}).enable();

process.on('SIGUSR2', () => {
  collectGarbage();
  const { heapUsed, external, rss } = process.memoryUsage();
  const vitals = {
    heapMb: Math.round((heapUsed + external) / 2 ** 20),
    rssMb: Math.round(rss / 2 ** 20),
    descriptors: readdirSync('/proc/self/fd').length,
    timers: timers.size,
  };
  writeSync(1, `${JSON.stringify({ msg: 'Vitals', vitals })}\n`);
});
