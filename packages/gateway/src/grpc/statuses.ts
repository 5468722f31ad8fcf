import { Metadata, type StatusObject, status } from '@grpc/grpc-js';
import { RemovedOffsetError } from '@wdgrid/engine';
import { START_OFFSET_HEADER } from '@wdgrid/proto';
import { messageOf, WebDriverError } from '@wdgrid/webdriver';

/** A failure for which only gRPC has a word. */
export class StatusError extends Error {
  readonly code: status;
  readonly metadata = new Metadata();

  constructor(code: status, message: string) {
    super(message);
    this.code = code;
  }
}

export function outOfRange(message: string, startOffset: number): StatusError {
  const error = new StatusError(status.OUT_OF_RANGE, message);
  error.metadata.set(START_OFFSET_HEADER, String(startOffset));
  return error;
}

const BY_REASON: Readonly<Record<string, status>> = {
  'queue-full': status.RESOURCE_EXHAUSTED,
  'queue-timeout': status.RESOURCE_EXHAUSTED,
  'gateway-lost': status.UNAVAILABLE,
  killed: status.ABORTED,
};

/** Trailers are limited to a few kilobytes. */
const MAX_DETAILS_LENGTH = 2_000;

export function statusOf(cause: unknown, isLogDown: boolean): StatusObject {
  const error = cause instanceof RemovedOffsetError ? outOfRange(cause.message, cause.startOffset) : cause;
  const details = messageOf(error)
    .slice(0, MAX_DETAILS_LENGTH)
    .replaceAll(/\p{Cs}/gu, '');
  if (error instanceof StatusError) return { code: error.code, details, metadata: error.metadata };
  return { code: codeOf(error, isLogDown), details, metadata: new Metadata() };
}

function codeOf(error: unknown, isLogDown: boolean): status {
  if (!(error instanceof WebDriverError)) return status.INTERNAL;
  if (error.code === 'invalid argument') return status.INVALID_ARGUMENT;
  if (error.code === 'invalid session id') return status.NOT_FOUND;
  if (isLogDown) return status.UNAVAILABLE;
  return error.code === 'session not created'
    ? (BY_REASON[error.reason ?? ''] ?? status.FAILED_PRECONDITION)
    : status.UNKNOWN;
}
