import { readFile } from 'node:fs/promises';
import { hostname } from 'node:os';
import type Docker from 'dockerode';
import type { Logger } from 'pino';
import type { ContainerDetails, ContainerEngine } from './engine.js';
import { socketPathIn } from './engine-address.js';
import { exposesSocket, sourceOf } from './engine-socket.js';

const COMPOSE_LABELS = ['com.docker.compose.project', 'io.podman.compose.project'];
const ASSETS_MOUNT = '/opt/selenium/assets';
/** They would open a container's ports, keep it from ending with its session, or bring the agent's socket along. */
const NEVER_COPIED = [
  'PortBindings',
  'PublishAllPorts',
  'NetworkMode',
  'AutoRemove',
  'RestartPolicy',
  'VolumesFrom',
];

/** What browsers' containers take from the container that the agent itself runs in. */
export interface AgentContainer {
  readonly id: string;
  /** Absent if it shares the machine's, and so reaches ports on loopback. */
  readonly network: string | undefined;
  readonly hostConfig: Docker.HostConfig;
  readonly labels: Readonly<Record<string, string>>;
  readonly assetsPath: string | undefined;
  /** Where the engine's socket is, outside of it. */
  readonly sockets: readonly string[];
}

export interface InheritOptions {
  readonly hostConfigKeys: readonly string[];
  readonly groupingLabels: readonly string[];
  readonly logger: Logger;
}

/** Nothing if the agent runs in no container of this engine. */
export async function findAgentContainer(
  engine: ContainerEngine,
  options: InheritOptions,
): Promise<AgentContainer | undefined> {
  // The host name is the container's id, unless someone has chosen one. The engine's own mounts then still have it.
  const mounts = await readFile('/proc/self/mountinfo', 'utf8').catch(() => '');
  const id = /containers\/([\da-f]{64})\/\S*hostname \/etc\/hostname /.exec(mounts)?.[1];
  for (const candidate of [id ?? [], hostname()].flat()) {
    const details = /^\w[\w.-]*$/.test(candidate) ? await engine.inspect(candidate) : undefined;
    if (details?.State.Running && (candidate === id || details.Config.Hostname === hostname()))
      return inheritFrom(details, socketPathIn(engine.address.url), options);
  }
  return undefined;
}

function inheritFrom(
  own: ContainerDetails,
  socket: string | undefined,
  options: InheritOptions,
): AgentContainer {
  const { Id: id, Config, HostConfig, Mounts, NetworkSettings } = own;
  const sockets = Mounts.filter(({ Destination }) => `${socket}/`.startsWith(`${Destination}/`)).flatMap(
    ({ Name, Source, Destination }) => [Source + socket?.slice(Destination.length), ...(Name ? [Name] : [])],
  );
  const wanted = [...COMPOSE_LABELS, ...options.groupingLabels];
  return {
    id,
    sockets,
    network: HostConfig.NetworkMode === 'host' ? undefined : Object.keys(NetworkSettings.Networks ?? {})[0],
    hostConfig: copiedParts(HostConfig, sockets, options),
    labels: Object.fromEntries(Object.entries(Config.Labels ?? {}).filter(([name]) => wanted.includes(name))),
    assetsPath: Mounts.find(({ Destination }) => Destination === ASSETS_MOUNT)?.Destination,
  };
}

function copiedParts(
  own: Docker.HostConfig,
  sockets: readonly string[],
  { hostConfigKeys, logger }: InheritOptions,
): Docker.HostConfig {
  const isCopied = (key: string) => Object.hasOwn(own, key) && !NEVER_COPIED.includes(key);
  for (const key of hostConfigKeys.filter((key) => !isCopied(key)))
    logger.warn(
      `${key} in host-config-keys is ignored: ${NEVER_COPIED.includes(key) ? 'wdgrid sets it itself' : "the agent's container has no such key"}`,
    );
  const isSafe = (source: string) => {
    if (!exposesSocket(source, sockets)) return true;
    logger.info(`Containers do not get the mount of ${source}, which has the engine's socket`);
    return false;
  };
  const copied: Docker.HostConfig = Object.fromEntries(
    Object.entries(own).filter(
      ([key, value]) => hostConfigKeys.includes(key) && isCopied(key) && value !== null,
    ),
  );
  return {
    ...copied,
    Binds: copied.Binds?.filter((bind) => isSafe(sourceOf(bind))),
    Mounts: copied.Mounts?.filter(({ Source }) => isSafe(Source ?? '')),
  };
}
