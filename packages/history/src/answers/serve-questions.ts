import type { MessagePort } from 'node:worker_threads';
import type { History } from '../history.js';
import { answersFrom } from './answers.js';
import { LiveIndex, type LiveIndexOptions } from './live-index.js';
import { type FromWorker, type ToWorker, toSent } from './worker-messages.js';

/** The worker's side: it keeps the index, and answers what comes through the port. */
export function serveQuestions(
  port: MessagePort,
  history: History,
  options: Omit<LiveIndexOptions, 'log'>,
): void {
  const send = (message: FromWorker) => port.postMessage(message);
  const index = new LiveIndex(history, {
    ...options,
    log: (level, message) => send({ type: 'log', level, message }),
  });
  const running = new Map<number, AbortController>();

  port.on('message', async (message: ToWorker) => {
    if (message.type === 'cancel') return running.get(message.id)?.abort();
    if (message.type === 'close') {
      await index.close();
      await history.close();
      return send({ type: 'closed' });
    }
    const { id, caller, name, question, isEncoded } = message;
    const cancelled = new AbortController();
    running.set(id, cancelled);
    try {
      const answer = await answersFrom(history, index, caller)(name, question, cancelled.signal);
      send({
        type: 'answer',
        id,
        answer: isEncoded ? new TextEncoder().encode(JSON.stringify(answer)) : answer,
      });
    } catch (error) {
      send({ type: 'answer', id, error: toSent(error) });
    }
    running.delete(id);
  });
}
