import type { Worker } from 'node:worker_threads';
import { type Caller, LogError } from '@wdgrid/engine';
import { systemClock, within } from '@wdgrid/proto';
import { messageOf } from '@wdgrid/webdriver';
import type { Logger } from 'pino';
import type { QuestionName, Questions } from './questions.js';
import { type FromWorker, fromSent, type ToWorker } from './worker-messages.js';

/** A launch and its first sessions are not to compete with the worker's start. */
const START_AFTER_MS = 15_000;
const RESTART_AFTER_MS = 60_000;
const CLOSE_LIMIT_MS = 5_000;

/** A gateway's side of the thread that reads its history. That starts a little after the gateway, or at the first question. */
export class HistoryWorker {
  readonly #start: () => Worker;
  readonly #logger: Logger;
  readonly #pending = new Map<number, { resolve(answer: unknown): void; reject(error: unknown): void }>();
  #worker: Worker | undefined;
  #timer: NodeJS.Timeout;
  #lastId = 0;
  #onClosed: (() => void) | undefined;

  /** `start` starts a worker that calls `serveQuestions`. */
  constructor(start: () => Worker, logger: Logger) {
    this.#start = start;
    this.#logger = logger;
    this.#timer = this.#startAfter(START_AFTER_MS);
  }

  ask(
    caller: Caller,
    name: QuestionName,
    question: Questions[QuestionName][0],
    isEncoded: boolean,
    signal?: AbortSignal,
  ): Promise<unknown> {
    const id = ++this.#lastId;
    const cancel = () => this.#worker?.postMessage({ type: 'cancel', id } satisfies ToWorker);
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      if (this.#onClosed) throw new LogError('The gateway is shutting down');
      this.#running().postMessage({ type: 'ask', id, caller, name, question, isEncoded } satisfies ToWorker);
      this.#pending.set(id, { resolve, reject });
      signal?.addEventListener('abort', cancel);
    }).finally(() => signal?.removeEventListener('abort', cancel));
  }

  async close(): Promise<void> {
    clearTimeout(this.#timer);
    const worker = this.#worker;
    const closed = new Promise<void>((resolve) => {
      this.#onClosed = resolve;
    });
    if (!worker) return;
    worker.postMessage({ type: 'close' } satisfies ToWorker);
    await within(systemClock, CLOSE_LIMIT_MS, closed);
    await worker.terminate();
  }

  #startAfter(ms: number): NodeJS.Timeout {
    const start = () => {
      try {
        this.#running();
      } catch (error) {
        this.#logger.error(`The history worker did not start: ${messageOf(error)}`);
      }
    };
    return setTimeout(start, ms).unref();
  }

  #running(): Worker {
    this.#worker ??= this.#start()
      .on('message', (message: FromWorker) => this.#receive(message))
      .on('error', (error) =>
        this.#logger.error({ err: error }, `The history worker failed: ${messageOf(error)}`),
      )
      .on('exit', () => this.#onExit());
    return this.#worker;
  }

  #receive(message: FromWorker): void {
    if (message.type === 'log') this.#logger[message.level](message.message);
    else if (message.type === 'closed') this.#onClosed?.();
    else {
      const { id, answer, error } = message;
      if (error) this.#pending.get(id)?.reject(fromSent(error));
      else this.#pending.get(id)?.resolve(answer);
      this.#pending.delete(id);
    }
  }

  #onExit(): void {
    this.#worker = undefined;
    for (const { reject } of this.#pending.values())
      reject(new LogError('The history worker stopped. Ask again'));
    this.#pending.clear();
    clearTimeout(this.#timer);
    if (this.#onClosed) this.#onClosed();
    else this.#timer = this.#startAfter(RESTART_AFTER_MS);
  }
}
