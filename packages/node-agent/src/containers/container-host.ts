import { type ContainerImage, messageOf, quoted } from '@wdgrid/webdriver';
import type { Logger } from 'pino';
import { type AgentContainer, findAgentContainer, type InheritOptions } from './agent-container.js';
import type { ContainerSettings } from './container-config.js';
import { ContainerEngine } from './engine.js';
import { connectionTo, type EngineAddress, isOnThisMachine, socketPathIn } from './engine-address.js';
import { exposesSocket, sourceOf } from './engine-socket.js';
import { OwnedContainers } from './owned-containers.js';
import { pullImage } from './pull-image.js';

export interface ContainerHostOptions extends ContainerSettings, InheritOptions {
  readonly address: EngineAddress;
  readonly images: readonly ContainerImage[];
  readonly startTimeoutMs: number;
  readonly assetsPath: string | undefined;
}

/** The engine that runs a node's browsers, with its images and the node's containers. */
export class ContainerHost {
  readonly options: ContainerHostOptions;
  readonly engine: ContainerEngine;
  readonly agent: AgentContainer | undefined;
  readonly containers: OwnedContainers;
  /** Such as `Docker 28.2.2`. */
  readonly description: string;
  readonly #logger: Logger;
  readonly #pulls = new Map<string, Promise<void>>();
  readonly #closed = new AbortController();

  /** Changes nothing. Rejects if the engine is down, or its containers would be out of reach or unsafe. */
  static async connect(options: ContainerHostOptions): Promise<ContainerHost> {
    const { address, images, network, hostConfigKeys, logger } = options;
    const engine = await ContainerEngine.at(address);
    const description = await engine.describe();
    const agent = await findAgentContainer(engine, options);
    if (!agent && !isOnThisMachine(address))
      throw new Error(
        `The container engine at ${address.url} is on another machine, and browsers' ports are published on loopback only. Run an agent on that machine`,
      );
    if (/^(?:host$|none$|container:)/.test(network ?? ''))
      throw new Error(
        `Containers cannot use the network ${quoted(network)}: each needs an address of its own`,
      );
    if (agent?.network && !isOnThisMachine(address) && connectionTo(address).protocol === 'http')
      logger.warn(
        `Browsers join this container's network, and may reach the engine at ${address.url} as it does. A session could then take the machine over. Mount the engine's socket instead, or use TLS`,
      );
    if (!agent && hostConfigKeys.length > 0)
      logger.warn('host-config-keys is ignored: this process runs in no container of that engine');

    const sockets = [socketPathIn(address.url) ?? [], agent?.sockets ?? []].flat();
    for (const { image, volumes = [] } of images) {
      const exposing = volumes.find((bind) => exposesSocket(sourceOf(bind), sockets));
      if (exposing)
        throw new Error(
          `The volume ${quoted(exposing)} would give ${image} the container engine's socket, and with it this machine`,
        );
    }
    return new ContainerHost(options, engine, agent, description);
  }

  private constructor(
    options: ContainerHostOptions,
    engine: ContainerEngine,
    agent: AgentContainer | undefined,
    description: string,
  ) {
    this.options = options;
    this.engine = engine;
    this.agent = agent;
    this.description = description;
    this.#logger = options.logger;
    this.containers = new OwnedContainers(engine, options.owner, options.logger);
  }

  /** Pulls the images that the engine lacks, one at a time. Resolves with the cause for each that it still lacks. */
  async pullMissing(): Promise<Map<string, string>> {
    const causes = new Map<string, string>();
    for (const image of new Set(this.options.images.map(({ image }) => image))) {
      if (!this.#closed.signal.aborted && !(await this.engine.hasImage(image)))
        await this.pull(image).catch((error: unknown) => causes.set(image, messageOf(error)));
    }
    return causes;
  }

  /** For a node that cannot wait. It only logs what fails. */
  async pullMissingMeanwhile(): Promise<void> {
    const causes = await this.pullMissing().catch((error: unknown) => [messageOf(error)]);
    if (!this.#closed.signal.aborted) for (const cause of causes.values()) this.#logger.warn(cause);
  }

  /** Starts that need the same image share one pull. */
  pull(image: string): Promise<void> {
    const pull =
      this.#pulls.get(image) ??
      pullImage(this.engine, image, this.#logger, this.#closed.signal).finally(() =>
        this.#pulls.delete(image),
      );
    this.#pulls.set(image, pull);
    return pull;
  }

  /** Calls its pulls off. */
  async close(): Promise<void> {
    this.#closed.abort();
    await this.containers.close();
  }
}
