import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { Contents, HttpRequest } from '@wdgrid/http';
import {
  type Capabilities,
  type ContainerImage,
  MAX_JSON_BYTES,
  messageOf,
  valueIn,
} from '@wdgrid/webdriver';
import type { Container } from '../../containers/container.js';
import { addressesOf, containerConfigOf, type SessionNeeds } from '../../containers/container-config.js';
import type { ContainerHost } from '../../containers/container-host.js';
import { EngineError } from '../../containers/engine.js';
import { isSameEngine } from '../../containers/engine-address.js';
import { Endpoint } from '../../endpoint/endpoint.js';
import { downloadRoutes } from '../../files/file-routes.js';
import { REMAINS } from '../../take-over/remains.js';
import { type Saved, savedPart } from '../../take-over/saved.js';
import { type LaunchedDriver, LOCAL_START_LIMIT_MS, NodeFault, type ResumingLauncher } from '../launcher.js';
import { runOnce } from '../run-once.js';
import { afterCheck, explainingDeath, withOldUploadPath } from './command-filters.js';
import { withReachableSockets } from './container-sockets.js';
import { FileServer } from './file-server.js';
import { SELENOID_PORTS } from './session-needs.js';

const POLL_MS = 50;
const STATUS_LIMIT_MS = 2_000;

/** The capability that names a session's container, as in Selenium's images. */
export const CONTAINER_NAME = 'se:containerName';

interface RunningContainer extends Pick<ContainerImage, 'maker' | 'port' | 'path' | 'stopGraceSeconds'> {
  readonly name: string;
  readonly startedAt: string | undefined;
  readonly addresses: Readonly<Record<number, string>>;
}

const CONTAINER = savedPart<RunningContainer>('container');

/** Gives each session a container of its own, which has a WebDriver server and a browser. */
export class ContainerLauncher implements ResumingLauncher {
  readonly startLimitMs: number;
  readonly quitLimitMs = 2_000;
  readonly isShared = false;
  readonly #host: ContainerHost;
  readonly #image: ContainerImage;
  readonly #needs: SessionNeeds;

  constructor(
    host: ContainerHost,
    image: ContainerImage,
    needs: SessionNeeds = { env: [], ports: [image.port] },
  ) {
    this.#host = host;
    this.#image = image;
    this.#needs = needs;
    this.startLimitMs = host.options.startTimeoutMs + LOCAL_START_LIMIT_MS;
  }

  async launch(capabilities: Capabilities, signal: AbortSignal): Promise<LaunchedDriver> {
    signal.throwIfAborted();
    const container = this.#host.containers.hold();
    let launched: LaunchedDriver | undefined;
    try {
      launched = this.#launched(container, await this.#start(container, signal), false);
      await this.#untilReady(launched.endpoint, container, signal);
      return { ...launched, capabilities };
    } catch (error) {
      const cause = await container.explain(messageOf(signal.aborted ? signal.reason : error));
      await (launched?.remove() ?? this.#host.containers.remove(container));
      throw new NodeFault(`${this.#image.image} did not start: ${cause}`);
    }
  }

  /** Its image may have been replaced by a newer one. */
  canResume(saved: Saved): boolean {
    const { container } = REMAINS.in(saved) ?? {};
    return container !== undefined && isSameEngine(container.address, this.#host.engine.address);
  }

  resume(saved: Saved): LaunchedDriver {
    const running = CONTAINER.in(saved);
    if (!running) throw new Error('its container was not saved');
    const container = this.#host.containers.hold(running.name, running.startedAt);
    const launched = this.#launched(container, running, true);
    // If it has stopped, another may have its ports by now. So no command goes there before the engine has been asked.
    const holdBack = afterCheck(container.check());
    return { ...launched, filter: (next) => holdBack(launched.filter?.(next) ?? next) };
  }

  /** The engine's calls are not cut short, because it would go on with them, and the removal would come too early. */
  async #start(container: Container, signal: AbortSignal): Promise<RunningContainer> {
    const { engine, options, agent } = this.#host;
    const [{ name }, { image, maker, port, path, stopGraceSeconds }] = [container, this.#image];
    const create = () => engine.create(name, containerConfigOf(this.#image, options, agent, this.#needs));
    await create().catch(async (error: unknown) => {
      // Someone has pruned the image since the node started.
      if (!(error instanceof EngineError && error.status === 404) || (await engine.hasImage(image)))
        throw error;
      await Promise.race([this.#host.pull(image), signal.aborted || once(signal, 'abort')]);
      signal.throwIfAborted();
      await create();
    });
    signal.throwIfAborted();
    await engine.start(name);
    const details = await engine.inspect(name);
    container.startedAt = details?.State.StartedAt ?? '';
    if (!details?.State.Running) throw new Error('its container ended at once');
    const addresses = addressesOf(details, this.#needs.ports, agent);
    return { name, startedAt: container.startedAt, addresses, maker, port, path, stopGraceSeconds };
  }

  async #untilReady(endpoint: Endpoint, container: Container, signal: AbortSignal): Promise<void> {
    const { startTimeoutMs } = this.#host.options;
    const deadline = performance.now() + startTimeoutMs;
    let death: string | undefined;
    void container.died.then((cause) => {
      death = cause;
    });
    for (;;) {
      const obstacle = await this.#obstacleAt(endpoint);
      signal.throwIfAborted();
      if (!obstacle) return;
      if (death) throw new Error(death);
      if (performance.now() > deadline)
        throw new Error(
          `its server did not get ready within server-start-timeout, ${startTimeoutMs / 1000} s (${obstacle})`,
        );
      await sleep(POLL_MS);
    }
  }

  /** Selenoid takes any answer for readiness, and some of its images have no status. */
  async #obstacleAt(endpoint: Endpoint): Promise<string | undefined> {
    try {
      const reply = await endpoint.execute(
        new HttpRequest('GET', '/status', { signal: AbortSignal.timeout(STATUS_LIMIT_MS) }),
      );
      const { ready } = valueIn(await Contents.toBytes(reply, MAX_JSON_BYTES));
      if (this.#image.maker === 'selenoid' || (reply.status === 200 && ready !== false)) return undefined;
      return reply.status === 200 ? 'its status says that it is not ready' : `its status is ${reply.status}`;
    } catch {
      return `nothing answers on port ${this.#image.port}`;
    }
  }

  #launched(container: Container, running: RunningContainer, hasSession: boolean): LaunchedDriver {
    const { name, addresses, maker, port, path, stopGraceSeconds } = running;
    const { engine, containers } = this.#host;
    const endpoint = new Endpoint(`http://${addresses[port]}${path}`);
    const filesAt = addresses[SELENOID_PORTS.files];
    const files = filesAt && port !== SELENOID_PORTS.files ? new FileServer(filesAt) : undefined;
    const saved = {
      ...CONTAINER.of(running),
      ...REMAINS.of({ container: { address: engine.address, name } }),
    };
    let hasHungUp = false;
    const hangUp = async () => {
      hasHungUp = true;
      await Promise.all([endpoint.close(), files?.close()]);
    };
    // An image's first process may well outlive its driver.
    const causeOfDeath = async () =>
      (await container.check()) ??
      ((await isListening(endpoint, '/status')) || hasHungUp
        ? undefined
        : container.giveUp('the WebDriver server in its container has died'));
    let graceSeconds = hasSession ? stopGraceSeconds : 0;
    return {
      endpoint,
      capabilities: {},
      died: container.died,
      intercepted: files && downloadRoutes(() => files),
      filter: (next) => explainingDeath(causeOfDeath)(maker === 'selenoid' ? withOldUploadPath(next) : next),
      async onGranted(granted) {
        graceSeconds = stopGraceSeconds;
        return {
          ...withReachableSockets(granted, port, await withoutMissingDevtools(addresses)),
          [CONTAINER_NAME]: name,
        };
      },
      explain: (failure) => container.explain(failure),
      remove: runOnce(() => containers.remove(container, graceSeconds).then(hangUp)),
      save: () => saved,
      leave: hangUp,
    };
  }
}

/** One that is slow is busy. A port that is published accepts a connection even if nothing listens behind it. */
const isListening = (endpoint: Endpoint, path: string) =>
  endpoint.ask('GET', path, STATUS_LIMIT_MS).then(
    () => true,
    (error: Error) => error.name === 'TimeoutError',
  );

/** Of Selenoid's images, only some have that server. */
async function withoutMissingDevtools(
  addresses: RunningContainer['addresses'],
): Promise<RunningContainer['addresses']> {
  const { [SELENOID_PORTS.devtools]: address, ...others } = addresses;
  if (address === undefined) return addresses;
  const devtools = new Endpoint(`http://${address}`);
  return (await isListening(devtools, '/json/protocol').finally(() => devtools.close())) ? addresses : others;
}
