// What a gateway and its history worker say to each other.
import { type Caller, LogError } from '@wdgrid/engine';
import { type ErrorCode, messageOf, WebDriverError } from '@wdgrid/webdriver';
import { NotFoundError, type QuestionName, type Questions } from './questions.js';

export type ToWorker =
  | {
      readonly type: 'ask';
      readonly id: number;
      readonly caller: Caller;
      readonly name: QuestionName;
      readonly question: Questions[QuestionName][0];
      /** The answer is to come as the bytes of its JSON. */
      readonly isEncoded: boolean;
    }
  | { readonly type: 'cancel'; readonly id: number }
  | { readonly type: 'close' };

interface SentError {
  readonly kind: ErrorCode | 'not found' | 'log' | 'bug';
  readonly message: string;
}

export type FromWorker =
  | { readonly type: 'answer'; readonly id: number; readonly answer?: unknown; readonly error?: SentError }
  | { readonly type: 'log'; readonly level: 'info' | 'warn'; readonly message: string }
  | { readonly type: 'closed' };

export function toSent(error: unknown): SentError {
  const message = messageOf(error);
  if (error instanceof WebDriverError) return { kind: error.code, message };
  if (error instanceof LogError)
    return { kind: error instanceof NotFoundError ? 'not found' : 'log', message };
  return { kind: 'bug', message: (error instanceof Error && error.stack) || message };
}

export function fromSent({ kind, message }: SentError): Error {
  if (kind === 'not found') return new NotFoundError(message);
  if (kind === 'bug') return Object.assign(new Error(message.split('\n')[0]), { stack: message });
  return kind === 'log' ? new LogError(message) : new WebDriverError(kind, message);
}
