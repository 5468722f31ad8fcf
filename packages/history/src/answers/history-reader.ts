import { type Caller, LogError } from '@wdgrid/engine';
import { WebDriverError } from '@wdgrid/webdriver';
import type { History } from '../history.js';
import type { HistoryWorker } from './history-worker.js';
import { type Ask, NotFoundError, type QuestionName, type Questions } from './questions.js';

/** Each may hold a state of its own. */
const MAX_AT_ONCE = 4;
const MAX_WAITING = 100;

/** A history as it is for one caller. Questions are answered off this thread, so that no command waits for them. */
export interface CallersHistory {
  readonly ask: Ask;
  /** For an answer that is only passed on. */
  askForJson<Name extends QuestionName>(
    name: Name,
    question: Questions[Name][0],
    signal?: AbortSignal,
  ): Promise<Uint8Array>;
}

/** A gateway's reading of its own history, a few questions at a time. */
export class HistoryReader {
  readonly history: History;
  readonly #worker: HistoryWorker;
  readonly #flush: () => Promise<unknown>;
  readonly #waiting: (() => void)[] = [];
  #running = 0;

  /** `flush` stores what the gateway has yet to write. */
  constructor(history: History, worker: HistoryWorker, flush: () => Promise<unknown>) {
    this.history = history;
    this.#worker = worker;
    this.#flush = flush;
  }

  of(caller: Caller): CallersHistory {
    const ask = (
      name: QuestionName,
      question: Questions[QuestionName][0],
      isEncoded: boolean,
      signal?: AbortSignal,
    ) => this.read(() => this.#worker.ask(caller, name, question, isEncoded, signal));
    return {
      ask: <Name extends QuestionName>(name: Name, question: Questions[Name][0], signal?: AbortSignal) =>
        ask(name, question, false, signal) as Promise<Questions[Name][1]>,
      askForJson: (name, question, signal) => ask(name, question, true, signal) as Promise<Uint8Array>,
    };
  }

  /** On this thread, so only for what is passed on as it is stored. */
  async read<T>(question: (history: History) => Promise<T>): Promise<T> {
    if (this.#waiting.length >= MAX_WAITING)
      throw new WebDriverError(
        'unknown error',
        `${MAX_WAITING} questions about the history are waiting already`,
      );
    if (this.#running >= MAX_AT_ONCE) await new Promise<void>((resolve) => this.#waiting.push(resolve));
    else this.#running++;
    try {
      await this.#flush();
      return await question(this.history);
    } catch (error) {
      const isFault = error instanceof LogError && !(error instanceof NotFoundError);
      throw isFault ? new WebDriverError('unknown error', error.message) : error;
    } finally {
      const next = this.#waiting.shift();
      if (next) next();
      else this.#running--;
    }
  }
}
