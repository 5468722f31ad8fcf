import { BinaryReader, BinaryWriter, WireType } from '@bufbuild/protobuf/wire';
import { makeGenericClientConstructor } from '@grpc/grpc-js';
import {
  type AgentServiceClient,
  AgentServiceService,
  type ReadBodyResponse,
  type WriteReplyRequest,
} from './generated/wdgrid/v1/agent.js';

interface Codec<Message> {
  serialize(message: Message): Buffer;
  deserialize(bytes: Buffer): Message;
}

/**
 * For a message that mostly holds nothing but a chunk of a body. The bytes are those of the generated code, which
 * copies a chunk three times to write it and once to read it. This copies it once.
 */
function chunkCodec<Message extends { chunk: Buffer }>(
  field: number,
  generated: Codec<Message>,
  holdsMore: (message: Message) => boolean,
): Codec<Message> {
  const blank = generated.deserialize(Buffer.alloc(0));
  const headOf = (length: number) =>
    new BinaryWriter().tag(field, WireType.LengthDelimited).uint32(length).finish();
  const [tag] = headOf(0);
  return {
    serialize: (message) =>
      message.chunk.length === 0 || holdsMore(message)
        ? generated.serialize(message)
        : Buffer.concat([headOf(message.chunk.length), message.chunk]),
    deserialize(bytes) {
      const reader = new BinaryReader(bytes);
      const isBare =
        bytes[0] === tag && reader.uint32() === tag && reader.uint32() === bytes.length - reader.pos;
      return isBare ? { ...blank, chunk: bytes.subarray(reader.pos) } : generated.deserialize(bytes);
    },
  };
}

const { readBody, writeReply } = AgentServiceService;
const bodyChunks = chunkCodec<ReadBodyResponse>(
  1,
  { serialize: readBody.responseSerialize, deserialize: readBody.responseDeserialize },
  () => false,
);
const replyChunks = chunkCodec<WriteReplyRequest>(
  3,
  { serialize: writeReply.requestSerialize, deserialize: writeReply.requestDeserialize },
  ({ linkToken, head, complete }) => linkToken !== '' || head !== undefined || complete,
);

/** The generated service, with fewer copies of large bodies. */
export const AGENT_SERVICE = {
  ...AgentServiceService,
  readBody: {
    ...readBody,
    responseSerialize: bodyChunks.serialize,
    responseDeserialize: bodyChunks.deserialize,
  },
  writeReply: {
    ...writeReply,
    requestSerialize: replyChunks.serialize,
    requestDeserialize: replyChunks.deserialize,
  },
};

export const AgentClient = makeGenericClientConstructor(
  AGENT_SERVICE,
  'wdgrid.v1.AgentService',
) as unknown as typeof AgentServiceClient;
