import { type Config, readContainerImages, UsageError } from '@wdgrid/config';
import { ContainerHost } from '@wdgrid/node-agent';
import { messageOf, quoted } from '@wdgrid/webdriver';
import type { Logger } from 'pino';

const WAYS_OUT: readonly (readonly [RegExp, string])[] = [
  [/EACCES/, '. Run wdgrid as a user who may use that socket, such as one in the group docker'],
  [/cannot be reached/, '. Start Docker or `podman system service`, or correct the url in [docker]'],
];

export function engineAddressOf({ dockerUrl, dockerHost, dockerPort, dockerApiVersion: apiVersion }: Config) {
  const ofHost =
    dockerHost &&
    dockerPort !== undefined &&
    `${dockerHost.replace(/^(?!\w+:\/\/)/, 'http://')}:${dockerPort}`;
  const usual = process.platform === 'win32' ? 'npipe:////./pipe/docker_engine' : 'unix:/var/run/docker.sock';
  return { url: dockerUrl ?? (ofHost || process.env.DOCKER_HOST || usual), apiVersion };
}

/** The engine that the configuration names. `owner` is the label of this node's containers. Throws `UsageError`. */
export async function connectContainers(
  config: Config,
  owner: string,
  logger: Logger,
): Promise<ContainerHost> {
  const options = {
    owner,
    logger,
    address: engineAddressOf(config),
    images: await readContainerImages(config, (message) => logger.warn(message)),
    startTimeoutMs: Math.round(config.dockerStartTimeout * 1000),
    hostConfigKeys: config.dockerHostConfigKeys,
    groupingLabels: config.dockerGroupingLabels,
    devices: config.dockerDevices.map(deviceIn),
    assetsPath: config.dockerAssetsPath,
    network: config.dockerNetwork,
    env: [...config.containerVariables, ...config.dockerEnv],
    memory: config.dockerMemory,
    cpus: config.dockerCpus,
    pidsLimit: config.dockerPidsLimit,
  };
  return ContainerHost.connect(options).catch((error: unknown) => {
    const cause = messageOf(error);
    throw new UsageError(cause + (WAYS_OUT.find(([pattern]) => pattern.test(cause))?.[1] ?? ''));
  });
}

function deviceIn(entry: string) {
  const [, host, container, permissions = 'rwm'] =
    /^(\/[^:]+):(\/[^:]+)(?::([rwm]{1,3}))?$/.exec(entry) ?? [];
  if (host && container) return { host, container, permissions };
  throw new UsageError(`docker.devices: expected two paths, as in /dev/kvm:/dev/kvm, got ${quoted(entry)}`);
}
