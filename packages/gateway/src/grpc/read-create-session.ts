import { BinaryReader } from '@bufbuild/protobuf/wire';
import { CreateSessionRequest } from '@wdgrid/proto/grpc';
import { invalidArgument, MAX_JSON_VALUES, messageOf, type WebDriverError } from '@wdgrid/webdriver';

/** A value takes up to eight tags and lengths, so whatever passes as JSON passes here. */
const MAX_TAGS_AND_LENGTHS = 10 * MAX_JSON_VALUES;

export interface ReadRequest extends CreateSessionRequest {
  readonly bytes?: number;
  /** Thrown here, it would reach the client as INTERNAL. */
  readonly refusal?: WebDriverError;
}

/** Counts as it decodes, since a few megabytes of empty values take gigabytes once decoded. */
export function readCreateSession(message: Buffer): ReadRequest {
  const reader = new BinaryReader(message);
  const read = reader.uint32.bind(reader);
  let count = 0;
  reader.uint32 = () => {
    if (++count > MAX_TAGS_AND_LENGTHS)
      throw new Error(`It has more values than the limit of ${MAX_JSON_VALUES}`);
    return read();
  };
  try {
    return { ...CreateSessionRequest.decode(reader), bytes: message.length };
  } catch (error) {
    return {
      capabilities: undefined,
      firstMatch: [],
      refusal: invalidArgument(`The request cannot be read. ${messageOf(error)}`),
    };
  }
}
