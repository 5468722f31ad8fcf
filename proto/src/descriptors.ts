import { BinaryReader } from '@bufbuild/protobuf/wire';

/** The files of a FileDescriptorSet, each still encoded, as server reflection wants them. */
export function splitDescriptorSet(set: Uint8Array): Buffer[] {
  const files: Buffer[] = [];
  for (const reader = new BinaryReader(set); reader.pos < reader.len; ) {
    reader.tag();
    files.push(Buffer.from(reader.bytes()));
  }
  return files;
}
