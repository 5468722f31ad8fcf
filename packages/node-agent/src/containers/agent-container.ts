import { readFile } from 'node:fs/promises';
import { hostname } from 'node:os';
import { quoted } from '@wdgrid/webdriver';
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
  /** Its id, and when it was started. */
  readonly run: string;
  /** The one that browsers join. Absent if it shares the machine's, and so reaches ports on loopback. */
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
  readonly network: string | undefined;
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
      return {
        ...inheritFrom(details, socketPathIn(engine.address.url), options),
        network: await networkOf(engine, details, options.network),
      };
  }
  return undefined;
}

export const runOf = ({ Id, State }: ContainerDetails) => `${Id} ${State.StartedAt}`;

/** Throws unless the agent could reach a container on it. */
async function networkOf(
  engine: ContainerEngine,
  own: ContainerDetails,
  wanted: string | undefined,
): Promise<string | undefined> {
  const sharedWith = /^container:(\w[\w.-]*)$/.exec(own.HostConfig.NetworkMode ?? '')?.[1];
  const { HostConfig, NetworkSettings } = (sharedWith && (await engine.inspect(sharedWith))) || own;
  if (HostConfig.NetworkMode === 'host') return undefined;
  const joined = Object.entries(NetworkSettings.Networks ?? {}).flatMap(([name, { IPAddress }]) =>
    IPAddress ? name : [],
  );
  const network = wanted ?? joined[0];
  if (network !== undefined && joined.includes(network)) return network;
  throw new Error(
    `This process runs in a container that is on ${wanted ? `no network named ${quoted(wanted)}` : 'no network'}, so it could not reach its browsers. Connect it to ${wanted ? 'that' : 'one'}, or give it the host's`,
  );
}

function inheritFrom(
  own: ContainerDetails,
  socket: string | undefined,
  options: InheritOptions,
): Omit<AgentContainer, 'network'> {
  const { Config, HostConfig, Mounts } = own;
  const sockets = Mounts.filter(({ Destination }) => `${socket}/`.startsWith(`${Destination}/`)).flatMap(
    ({ Name, Source, Destination }) => [Source + socket?.slice(Destination.length), ...(Name ? [Name] : [])],
  );
  const wanted = [...COMPOSE_LABELS, ...options.groupingLabels];
  return {
    run: runOf(own),
    sockets,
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
