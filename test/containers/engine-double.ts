// Docker's API, for machines on which no container can start. `engine-contract.test.ts` holds it to Podman's answers, and
// `test/deploy/docker-api.test.ts` to Docker's published description.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { onEnd } from '../support/lifetime.js';
import { scratchDir } from '../support/scratch.js';
import { DoubleContainer } from './double-container.js';

const hasLabels = (labels, { label = [] }) =>
  label.every((wanted) =>
    Object.entries(labels).some(([name, value]) => [name, `${name}=${value}`].includes(wanted)),
  );

export class EngineDouble {
  /** What each image runs, by name: those that it has, and those that it can pull. */
  images = new Map();
  registry = new Map();
  containers = new Map();
  /** Each request, with its answer. */
  exchanges = [];
  /** Awaited before a request is served, and in the middle of a pull. */
  onRequest = (_exchange) => undefined;
  onPull = () => undefined;
  #listeners = new Map();
  #server = createServer((request, response) => this.#serve(request, response));

  static async start(images = {}) {
    const engine = new EngineDouble();
    engine.images = new Map(Object.entries(images));
    engine.dir = scratchDir();
    engine.socket = join(engine.dir, 'engine.sock');
    engine.url = `unix:${engine.socket}`;
    await engine.up();
    onEnd(async () => {
      engine.down();
      await Promise.all(Array.from(engine.containers.values(), (container) => container.kill()));
    });
    return engine;
  }

  up() {
    return once(this.#server.listen(this.socket), 'listening');
  }

  /** Its containers run on, as with Docker's live-restore. */
  down() {
    this.#server.close().closeAllConnections();
  }

  get names() {
    return [...this.containers.keys()];
  }

  /** The body of each request to create a container. */
  get created() {
    return this.exchanges.flatMap(({ path, body }) => (path === '/containers/create' ? body : []));
  }

  add(name, config) {
    const container = new DoubleContainer(name, config, this.dir, (action) =>
      this.#announce(container, action),
    );
    this.containers.set(name, container);
    this.#announce(container, 'create');
    return container;
  }

  async remove(container) {
    await container.kill();
    this.containers.delete(container.name);
    this.#announce(container, 'destroy');
  }

  #announce({ id, name, config }, Action) {
    const event = {
      Type: 'container',
      Action,
      Actor: { ID: id, Attributes: { ...config.Labels, name } },
      scope: 'local',
    };
    for (const [send, filters] of this.#listeners) if (hasLabels(config.Labels ?? {}, filters)) send(event);
  }

  async #serve(request, response) {
    const url = new URL(request.url, 'http://engine');
    const sent = await text(request);
    const path = url.pathname.replace(/^\/v[\d.]+/, '');
    const exchange = {
      method: request.method,
      url: request.url,
      path,
      query: Object.fromEntries(url.searchParams),
      body: sent ? JSON.parse(sent) : undefined,
      replies: [],
    };
    this.exchanges.push(exchange);
    await this.onRequest(exchange);
    const send = (value) => exchange.replies.push(value) && response.write(`${JSON.stringify(value)}\n`);
    const begin = (status, type = 'application/json') => {
      exchange.status = status;
      response.writeHead(status, { 'content-type': type }).flushHeaders();
    };
    const [status, value] = (await this.#answer(exchange, { response, send, begin })) ?? [];
    if (status === undefined) return;
    begin(status);
    if (value !== undefined) send(value);
    response.end();
  }

  /** Resolves with a status and a body, unless it streams. */
  async #answer({ method, path, query, body }, stream) {
    const filters = JSON.parse(query.filters ?? '{}');
    const [, image] = /^\/images\/(.+)\/json$/.exec(path) ?? [];
    if (image)
      return this.images.has(image)
        ? [200, { Id: 'sha256:1', RepoTags: [image] }]
        : [404, { message: `No such image: ${image}` }];
    switch (`${method} ${path}`) {
      case 'GET /version':
        return [
          200,
          { Version: '28.0.0', ApiVersion: '1.48', Components: [{ Name: 'Engine', Version: '28.0.0' }] },
        ];
      case 'POST /images/create':
        return this.#pull(`${query.fromImage}:${query.tag}`, stream);
      case 'GET /events':
        stream.begin(200);
        this.#listeners.set(stream.send, filters);
        return void stream.response.once('close', () => this.#listeners.delete(stream.send));
      case 'GET /containers/json': {
        const listed = [...this.containers.values()].filter(
          ({ config, state }) =>
            (query.all === 'true' || state.Running) && hasLabels(config.Labels ?? {}, filters),
        );
        return [
          200,
          listed.map(({ id, name, config, state }) => ({
            Id: id,
            Names: [`/${name}`],
            Labels: config.Labels,
            State: state.Status,
          })),
        ];
      }
      case 'POST /containers/create':
        if (!this.images.has(body.Image)) return [404, { message: `No such image: ${body.Image}` }];
        if (this.containers.has(query.name))
          return [409, { message: `Conflict. The container name "/${query.name}" is already in use` }];
        return [201, { Id: this.add(query.name, body).id, Warnings: [] }];
      default:
        return this.#answerOfContainer(method, path, query, stream);
    }
  }

  async #answerOfContainer(method, path, query, { response, begin }) {
    const [, wanted, action = ''] = /^\/containers\/([^/]+)(\/\w+)?$/.exec(path) ?? [];
    const container = [...this.containers.values()].find(({ id, name }) => [id, name].includes(wanted));
    if (!container) return [404, { message: `No such container: ${wanted}` }];
    switch (`${method} ${action}`) {
      case 'GET /json':
        return [200, container.details];
      case 'POST /start':
        return container.start(this.images.get(container.config.Image)).then(
          () => [204],
          ({ message }) => [500, { message }],
        );
      case 'POST /stop':
        return container.state.Running ? container.kill(143).then(() => [204]) : [304];
      case 'GET /logs':
        begin(200, 'application/vnd.docker.multiplexed-stream');
        for (const line of container.output
          .split(/(?<=\n)/)
          .filter(Boolean)
          .slice(-Number(query.tail))) {
          const header = Buffer.from([1, 0, 0, 0, 0, 0, 0, 0]);
          header.writeUInt32BE(Buffer.byteLength(line), 4);
          response.write(Buffer.concat([header, Buffer.from(line)]));
        }
        return void response.end();
      case 'DELETE ':
        if (container.state.Running && query.force !== 'true')
          return [409, { message: 'You cannot remove a running container' }];
        return this.remove(container).then(() => [204]);
      default:
        return [404, { message: 'page not found' }];
    }
  }

  async #pull(image, { response, begin, send }) {
    if (!this.registry.has(image))
      return [404, { message: `manifest for ${image} not found: manifest unknown` }];
    begin(200);
    send({
      status: 'Downloading',
      id: 'layer',
      progressDetail: { current: 30 * 2 ** 20, total: 120 * 2 ** 20 },
    });
    const error = await this.onPull();
    if (!error) this.images.set(image, this.registry.get(image));
    send(
      error
        ? { errorDetail: { message: error } }
        : { status: 'Download complete', id: 'layer', progressDetail: {} },
    );
    return void response.end();
  }
}
