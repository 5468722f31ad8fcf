import { request as httpRequest } from 'node:http';
import { buffer } from 'node:stream/consumers';

/** A bare WebDriver client. It sends paths as given, has no time-out and never retries. */
export class Client {
  constructor(url) {
    this.url = url;
  }

  /** `body` is bytes, text, or a value to send as JSON. */
  send(method, path, body, { headers = {}, signal } = {}) {
    const { hostname, port, pathname } = new URL(this.url);
    const isRaw = body === undefined || typeof body === 'string' || body instanceof Uint8Array;
    const options = {
      hostname,
      port,
      method,
      signal,
      agent: false,
      path: pathname.replace(/\/$/, '') + path,
    };
    return new Promise((resolve, reject) => {
      httpRequest({ ...options, headers: { 'content-type': 'application/json', ...headers } }, (response) =>
        buffer(response).then((bytes) => resolve(new Reply(response, bytes)), reject),
      )
        .on('error', reject)
        .end(isRaw ? body : JSON.stringify(body));
    });
  }

  get(path) {
    return this.send('GET', path);
  }

  requestSession(alwaysMatch = { browserName: 'stub' }, options = {}) {
    return this.send('POST', '/session', { capabilities: { alwaysMatch } }, options);
  }

  /** Resolves with the new session's id. */
  async newSession(alwaysMatch) {
    const reply = await this.requestSession(alwaysMatch);
    if (reply.status !== 200) throw new Error(`No session: ${reply.text}`);
    return reply.value.sessionId;
  }

  quit(sessionId) {
    return this.send('DELETE', `/session/${sessionId}`);
  }

  async nodes() {
    return (await this.get('/status')).value.nodes;
  }

  /** The ids of the sessions that hold a slot, by `/status`. */
  async sessionIds() {
    const slots = (await this.nodes()).flatMap((node) => node.slots);
    return slots.flatMap(({ session }) => session?.sessionId ?? []).sort();
  }
}

class Reply {
  constructor({ statusCode, headers }, bytes) {
    this.status = statusCode;
    this.headers = headers;
    this.bytes = bytes;
  }

  get text() {
    return this.bytes.toString();
  }

  get value() {
    return JSON.parse(this.text).value;
  }
}
