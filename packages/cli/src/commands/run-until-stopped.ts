import { setFlagsFromString } from 'node:v8';
import type { Logger } from 'pino';
import { aborted, type Service } from '../service.js';

const SIGNALS = ['SIGTERM', 'SIGINT', 'SIGHUP'] as const;

/** Left alone, V8 lets the heap grow to four times what is live before it collects. */
const HEAP_GROWTH = '--heap-growing-percent=40';

/** The first signal stops the service gently, and a second one at once. */
export async function runUntilStopped(start: () => Promise<Service>, logger: Logger): Promise<void> {
  const stop = new AbortController();
  const hurry = new AbortController();
  const onSignal = (signal: NodeJS.Signals) => {
    logger.info(`${signal}: stopping${stop.signal.aborted ? ' at once' : ''}`);
    (stop.signal.aborted ? hurry : stop).abort();
  };

  // Listening from before the start, so that a signal sent on seeing "ready" is never too early.
  for (const signal of SIGNALS) process.on(signal, onSignal);
  try {
    const service = await start();
    // After the start, since a changed flag makes Node compile its own modules anew.
    setFlagsFromString(HEAP_GROWTH);
    try {
      await Promise.race([service.running, aborted(stop.signal)]);
    } catch (error) {
      hurry.abort();
      throw error;
    } finally {
      await service.stop(hurry.signal);
    }
    logger.info('Stopped');
  } finally {
    for (const signal of SIGNALS) process.off(signal, onSignal);
  }
}
