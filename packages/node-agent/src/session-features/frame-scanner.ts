const MAX_HEADER_BYTES = 14;
const FIRST_CONTROL_OPCODE = 0x8;

/** Follows the frames in one direction of a WebSocket, without keeping or unmasking their payloads. */
export class FrameScanner {
  #header: Buffer = Buffer.alloc(0);
  #payloadLeft = 0;
  #isInMessage = false;

  /** Whether another frame could be put in here. */
  get isBetweenFrames(): boolean {
    return this.#header.length === 0 && this.#payloadLeft === 0;
  }

  /** Returns whether the chunk held any of a message, as opposed to pings and the like. */
  scan(chunk: Buffer): boolean {
    let hasMessage = false;
    for (let at = 0; at < chunk.length; ) {
      if (this.#payloadLeft > 0) {
        const taken = Math.min(this.#payloadLeft, chunk.length - at);
        this.#payloadLeft -= taken;
        at += taken;
      } else at += this.#readHeader(chunk.subarray(at, at + MAX_HEADER_BYTES));
      hasMessage ||= this.#isInMessage;
    }
    return hasMessage;
  }

  /** Returns how many of the bytes belong to the header. */
  #readHeader(bytes: Buffer): number {
    const known = this.#header.length;
    const header = Buffer.concat([this.#header, bytes]);
    const [first = 0, second = 0] = header;
    const shortLength = second & 0x7f;
    const lengthBytes = { 126: 2, 127: 8 }[shortLength] ?? 0;
    const size = 2 + lengthBytes + (second & 0x80 ? 4 : 0);
    this.#isInMessage = (first & 0x0f) < FIRST_CONTROL_OPCODE;
    if (header.length < size) {
      this.#header = header;
      return bytes.length;
    }
    this.#header = header.subarray(0, 0);
    if (lengthBytes === 8) this.#payloadLeft = Number(header.readBigUInt64BE(2));
    else this.#payloadLeft = lengthBytes === 2 ? header.readUInt16BE(2) : shortLength;
    return size - known;
  }
}
