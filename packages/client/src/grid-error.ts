import { type ServiceError, status } from '@grpc/grpc-js';
import { START_OFFSET_HEADER } from '@wdgrid/proto';

/** A call that failed. */
export class GridError extends Error {
  override readonly name = 'GridError';
  /** gRPC's name for it, such as `NOT_FOUND`. */
  readonly status: string;
  /** gRPC's number for it. */
  readonly code: number;
  /** With `OUT_OF_RANGE`: where the log starts. */
  readonly startOffset: number | undefined;

  /** @internal */
  constructor({ code, details, metadata }: ServiceError) {
    super(details);
    this.code = code;
    this.status = status[code];
    const [startOffset] = metadata?.get(START_OFFSET_HEADER) ?? [];
    this.startOffset = startOffset === undefined ? undefined : Number(startOffset);
  }
}
