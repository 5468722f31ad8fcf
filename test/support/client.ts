import { request as httpRequest } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';

/** A bare WebDriver client. It sends paths as given, has no time-out and never retries. */
export class Client {
  constructor(url, { headers = {}, ca, pool = false } = {}) {
    this.pool = pool;
    this.url = url;
    this.headers = headers;
    this.ca = ca;
  }

  /** `body` is bytes, text, a stream, or a value to send as JSON. */
  send(method, path, body, { headers = {}, signal } = {}) {
    const { protocol, hostname, port, pathname } = new URL(this.url);
    const isRaw = body === undefined || typeof body === 'string' || body instanceof Uint8Array;
    const options = {
      hostname,
      port,
      method,
      signal,
      agent: this.pool,
      ca: this.ca,
      path: pathname.replace(/\/$/, '') + path,
    };
    return new Promise((resolve, reject) => {
      const all = Object.entries({ 'content-type': 'application/json', ...this.headers, ...headers }).filter(
        ([, value]) => value !== undefined,
      );
      const request = (protocol === 'https:' ? httpsRequest : httpRequest)(
        { ...options, headers: Object.fromEntries(all) },
        (response) => buffer(response).then((bytes) => resolve(new Reply(response, bytes)), reject),
      ).on('error', reject);
      if (body instanceof Readable) body.pipe(request);
      else request.end(isRaw ? body : JSON.stringify(body));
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

export const basicAuth = (username, password) => ({
  authorization: `Basic ${btoa(`${username}:${password}`)}`,
});

class Reply {
  constructor({ statusCode, headers }, bytes) {
    this.status = statusCode;
    this.headers = headers;
    this.bytes = bytes;
  }

  get text() {
    return this.bytes.toString();
  }

  get json() {
    return JSON.parse(this.text);
  }

  get value() {
    return this.json.value;
  }
}
