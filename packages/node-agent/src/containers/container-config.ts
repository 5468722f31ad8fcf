import type { ContainerImage } from '@wdgrid/webdriver';
import type { AgentContainer } from './agent-container.js';
import type { ContainerConfig, ContainerDetails } from './engine.js';
import { AGENT_LABEL, OWNER_LABEL } from './owned-containers.js';

/** What holds for every image. */
export interface ContainerSettings {
  /** The value of the label by which the node knows its containers. */
  readonly owner: string;
  readonly network: string | undefined;
  readonly env: readonly string[];
  readonly devices: readonly {
    readonly host: string;
    readonly container: string;
    readonly permissions: string;
  }[];
  readonly memory: number | undefined;
  readonly cpus: number | undefined;
  readonly pidsLimit: number;
}

/** All that a request has a say in. */
export interface SessionNeeds {
  readonly env: readonly string[];
  readonly ports: readonly number[];
}

/** What the engine is asked to create. An agent on the containers' own network needs no port published. */
export function containerConfigOf(
  image: ContainerImage,
  settings: ContainerSettings,
  agent: AgentContainer | undefined,
  needs: SessionNeeds,
): ContainerConfig {
  const inherited = agent?.hostConfig ?? {};
  const byPort = <T>(value: T) => Object.fromEntries(needs.ports.map((port) => [`${port}/tcp`, value]));
  const [memory, cpus] = [image.memory ?? settings.memory, image.cpus ?? settings.cpus];
  const devices = settings.devices.map(({ host, container, permissions }) => ({
    PathOnHost: host,
    PathInContainer: container,
    CgroupPermissions: permissions,
  }));
  const env = [...settings.env, ...(image.env ?? []), ...needs.env];
  return {
    Image: image.image,
    Env: [...new Map(env.map((entry) => [entry.split('=')[0], entry])).values()],
    Labels: {
      ...agent?.labels,
      ...image.labels,
      [OWNER_LABEL]: settings.owner,
      ...(agent && { [AGENT_LABEL]: agent.run }),
    },
    ExposedPorts: byPort({}),
    HostConfig: {
      ShmSize: image.sharedMemory,
      ...(settings.pidsLimit > 0 && { PidsLimit: settings.pidsLimit }),
      ...inherited,
      // With swap, a container at its limit would crawl instead of failing.
      ...(memory && { Memory: memory, MemorySwap: memory }),
      ...(cpus && { NanoCpus: Math.round(cpus * 1e9) }),
      ...(image.tmpfs && { Tmpfs: { ...inherited.Tmpfs, ...image.tmpfs } }),
      ...(image.sysctls && { Sysctls: { ...inherited.Sysctls, ...image.sysctls } }),
      Binds: [...(inherited.Binds ?? []), ...(image.volumes ?? [])],
      ExtraHosts: [...(inherited.ExtraHosts ?? []), ...(image.hosts ?? [])],
      Devices: [...(inherited.Devices ?? []), ...devices],
      NetworkMode: settings.network ?? agent?.network ?? 'bridge',
      PortBindings: agent?.network ? {} : byPort([{ HostIp: '127.0.0.1', HostPort: '' }]),
    },
  };
}

/** Where the agent reaches each of these ports of a running container, as `HOST:PORT`. */
export function addressesOf(
  { NetworkSettings }: ContainerDetails,
  ports: readonly number[],
  agent: AgentContainer | undefined,
): Record<number, string> {
  const ip = Object.values(NetworkSettings.Networks ?? {})[0]?.IPAddress;
  const addressOf = (port: number) => {
    const published = NetworkSettings.Ports?.[`${port}/tcp`]?.[0]?.HostPort;
    const address = agent?.network ? ip && `${ip}:${port}` : published && `127.0.0.1:${published}`;
    if (address) return address;
    throw new Error(`the engine gave port ${port} of its container no address`);
  };
  return Object.fromEntries(ports.map((port) => [port, addressOf(port)]));
}
