import { isatty } from 'node:tty';
import { aborted, type Service, tuneMemory } from '@wdgrid/server';
import type { Logger } from 'pino';

const SIGNALS = ['SIGTERM', 'SIGINT', 'SIGHUP', 'SIGUSR2'] as const;

/**
 * `nohup` starts a program with SIGHUP ignored, but Node resets that before any script runs. What can still be seen is
 * that `nohup` leaves no output on a terminal, and then there is none whose closing should stop a server.
 */
const mayBeUnderNohup = () => process.platform !== 'win32' && !isatty(1) && !isatty(2);

/** The first signal stops the service gently, and a second one at once. SIGUSR2 has it hand over, and is never that second. */
export async function runUntilStopped(
  start: (stopping: AbortSignal) => Promise<Service>,
  logger: Logger,
): Promise<void> {
  const stop = new AbortController();
  const force = new AbortController();
  const handOver = new AbortController();
  const outlivesTerminal = mayBeUnderNohup();
  const onSignal = (signal: NodeJS.Signals) => {
    if (signal === 'SIGHUP' && outlivesTerminal) return logger.info('SIGHUP: going on. Send SIGTERM to stop');
    if (signal === 'SIGUSR2') {
      logger.info('SIGUSR2: stopping, and leaving the sessions');
      handOver.abort();
      return stop.abort();
    }
    logger.info(`${signal}: stopping${stop.signal.aborted ? ' at once' : ''}`);
    (stop.signal.aborted ? force : stop).abort();
  };

  // Listening from before the start, so that a signal sent on seeing "ready" is never too early.
  for (const signal of SIGNALS) process.on(signal, onSignal);
  try {
    const service = await start(stop.signal);
    tuneMemory();
    try {
      await Promise.race([service.running, aborted(stop.signal)]);
    } catch (error) {
      force.abort();
      throw error;
    } finally {
      await service.stop({ force: force.signal, handOver: handOver.signal });
    }
    logger.info('Stopped');
  } finally {
    for (const signal of SIGNALS) process.off(signal, onSignal);
  }
}
