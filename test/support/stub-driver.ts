import { randomUUID } from 'node:crypto';
import { buffer } from 'node:stream/consumers';
import { WebSocketServer } from 'ws';
import { serveLocally } from './local-server.js';
import { scratchFile } from './scratch.js';

/** Capabilities for a session with WebSockets. An observer's connection would be among the driver's `sockets`. */
export const WITH_SOCKETS = {
  browserName: 'stub',
  webSocketUrl: true,
  'wdgrid:options': { evidence: 'off' },
};

/** A WebDriver endpoint for a relay node. It records what reaches it, and misbehaves on request. */
export class StubDriver {
  /** The capabilities of each New Session, in order. */
  starts = [];
  /** Every request within a session. */
  commands = [];
  /** The driver's end of each WebSocket. They echo. */
  sockets = [];
  sessions = new Set();
  mostAtOnce = 0;
  /** Set by a test whose load would make the records above too large. */
  isForgetful = false;
  statusCode = 200;
  /** A path under which it serves too. */
  prefix = '';
  /** Awaited before a session is created. If it returns `{ status, value }`, that is the reply instead. */
  onStart = (_capabilities) => undefined;
  /** Handlers by the last segment of a command's path. Other commands get `{ value: null }`. */
  handlers = Object.create(null);
  #starting = 0;

  static async start() {
    const driver = new StubDriver();
    const webSockets = new WebSocketServer({ noServer: true, autoPong: true });
    driver.url = await serveLocally(
      (request, response) => driver.#serve(request, response).catch(() => response.destroy()),
      (request, socket, head) =>
        webSockets.handleUpgrade(request, socket, head, (webSocket) => {
          driver.sockets.push(Object.assign(webSocket, { request }));
          webSocket.on('message', (data, binary) => webSocket.send(data, { binary })).on('error', () => {});
        }),
    );
    return driver;
  }

  /** Flags for a node that relays to this driver, given as pairs of a slot count and a stereotype. */
  nodeArgs(...pools) {
    const pairs = pools.map((pool) => (typeof pool === 'number' ? [pool, { browserName: 'stub' }] : pool));
    const configs = pairs.flatMap(([count, stereotype]) => [String(count), JSON.stringify(stereotype)]);
    const toml = `
      [node]
      detect-drivers = false
      override-max-sessions = true
      max-sessions = ${pairs.reduce((sum, [count]) => sum + count, 0)}
      [relay]
      url = "${this.url}"
      status-endpoint = "/status"
      configs = ${JSON.stringify(configs)}`;
    return ['--config', scratchFile('relay.toml', toml)];
  }

  /** Keeps New Session waiting until the result is called. */
  holdStarts() {
    const held = deferred();
    this.onStart = () => held.promise;
    return held.resolve;
  }

  /** Forgets what has reached it, and how a test had it behave. */
  reset() {
    const { sessions, url, prefix } = this;
    Object.assign(this, new StubDriver(), { sessions, url, prefix });
  }

  commandsNamed(name) {
    return this.commands.filter(({ url }) => lastSegment(url) === name);
  }

  async #serve(request, response) {
    const { method, headers } = request;
    const url = request.url.replace(this.prefix, '');
    const body = await buffer(request);
    if (this.isForgetful) [this.starts, this.commands, this.sockets] = [[], [], []];
    const reply = ({ status = 200, value = null } = {}) =>
      response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify({ value }));

    if (url === '/status') return reply({ status: this.statusCode, value: { ready: true } });
    if (url === '/session') return reply(await this.#create(JSON.parse(body).capabilities));

    const [, , id, command] = url.split('/');
    this.commands.push({ method, url, headers, body });
    if (!this.sessions.has(id))
      return reply({ status: 404, value: { error: 'invalid session id', message: 'stub' } });
    if (method === 'DELETE' && command === undefined) this.sessions.delete(id);
    const handler = this.handlers[lastSegment(url)];
    return handler ? handler({ body, response, reply }) : reply();
  }

  async #create({ alwaysMatch, firstMatch }) {
    const capabilities = { ...alwaysMatch, ...firstMatch?.[0] };
    this.starts.push(capabilities);
    this.mostAtOnce = Math.max(this.mostAtOnce, this.sessions.size + ++this.#starting);
    const override = await this.onStart(capabilities);
    this.#starting--;
    if (override) return override;
    const sessionId = randomUUID();
    this.sessions.add(sessionId);
    const at = (name) => `${this.url.replace('http', 'ws')}/${name}`;
    const sockets = { webSocketUrl: at('bidi'), 'se:cdp': at('cdp'), 'se:vncLocalAddress': at('vnc') };
    return {
      value: { sessionId, capabilities: { ...capabilities, ...(capabilities.webSocketUrl && sockets) } },
    };
  }
}

const lastSegment = (url) => url.split('?')[0].split('/').at(-1);

/** As `Promise.withResolvers`, which Node 20 lacks. Its promise resolves with nothing, whatever it is given. */
export function deferred() {
  let resolve;
  const promise = new Promise((settle) => {
    resolve = () => settle(undefined);
  });
  return { resolve, promise };
}
