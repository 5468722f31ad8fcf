import { connect } from 'node:net';

export function encodeRequest(method, path, json, { authorization } = {}) {
  const body = json === undefined ? '' : JSON.stringify(json);
  const login = authorization ? `Authorization: ${authorization}\r\n` : '';
  const headers = `Host: 127.0.0.1\r\n${login}Content-Type: application/json; charset=utf-8\r\nContent-Length: ${body.length}`;
  return Buffer.from(`${method} ${path} HTTP/1.1\r\n${headers}\r\n\r\n${body}`);
}

/** One kept-alive connection that costs the machine far less than a real client would. */
export class Connection {
  #socket;
  #chunks = [];
  #size = 0;
  #head;
  #waiter;

  constructor(url) {
    this.#socket = connect({ host: '127.0.0.1', port: new URL(url).port, noDelay: true });
    this.#socket.on('data', (chunk) => this.#receive(chunk)).on('error', () => {});
    this.#socket.on('close', () => this.#waiter?.({ status: 0, body: Buffer.alloc(0) }));
  }

  /** Resolves with the status and the body. */
  send(request) {
    return new Promise((resolve) => {
      this.#waiter = resolve;
      if (this.#socket.destroyed) setTimeout(() => resolve({ status: 0, body: Buffer.alloc(0) }), 10);
      else this.#socket.write(request);
    });
  }

  close() {
    this.#socket.destroy();
  }

  #receive(chunk) {
    this.#chunks.push(chunk);
    this.#size += chunk.length;
    this.#head ??= parseHead(this.#chunks.length > 1 ? Buffer.concat(this.#chunks) : chunk);
    if (!this.#head) return;
    const { status, start, length } = this.#head;
    const isWhole =
      length === undefined
        ? Buffer.concat(this.#chunks.slice(-3)).subarray(-7).equals(LAST_CHUNK)
        : this.#size >= start + length;
    if (!isWhole) return;
    const body = (this.#chunks.length > 1 ? Buffer.concat(this.#chunks) : chunk).subarray(start);
    [this.#chunks, this.#size, this.#head] = [[], 0, undefined];
    this.#waiter({ status, body: length === undefined ? unchunk(body) : body });
  }
}

const LAST_CHUNK = Buffer.from('\r\n0\r\n\r\n');

function parseHead(bytes) {
  const end = bytes.indexOf('\r\n\r\n');
  if (end < 0) return undefined;
  const head = bytes.toString('latin1', 0, end);
  const length = /content-length: (\d+)/i.exec(head)?.[1];
  return { status: Number(head.slice(9, 12)), start: end + 4, length: length && Number(length) };
}

function unchunk(bytes) {
  const parts = [];
  for (let at = 0; at < bytes.length; ) {
    const start = bytes.indexOf('\r\n', at) + 2;
    const size = Number.parseInt(bytes.toString('latin1', at, start), 16);
    parts.push(bytes.subarray(start, start + size));
    at = start + size + 2;
  }
  return Buffer.concat(parts);
}
