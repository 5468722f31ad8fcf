import { cpus, dockerConfigs, several, variables } from '../values/container-values.js';
import { size } from '../values/quantities.js';
import { integer, listOf, port, seconds, text } from '../values/value-types.js';
import { type Setting, WITH_NODE } from './setting.js';

const inDocker = (key: string) => ({ path: `docker.${key}`, flag: `docker-${key}`, roles: WITH_NODE });
const names = (name: string) => several(listOf(text(name)), name);

export const CONTAINERS = {
  dockerConfigs: {
    ...inDocker('configs'),
    flag: 'docker',
    short: 'D',
    variables: 'DOCKER_CONFIGS',
    type: dockerConfigs,
    default: [],
    help: 'Slots that run each session in a container: pairs of an image and a stereotype',
  },
  browsersFile: {
    ...inDocker('browsers'),
    flag: 'browsers',
    type: text('file'),
    help: "Selenoid's browsers.json. Each version in it is offered likewise",
  },
  dockerUrl: {
    ...inDocker('url'),
    variables: 'DOCKER_URL',
    type: text('url'),
    help: 'The API of Docker or Podman. Default: DOCKER_HOST, or else unix:/var/run/docker.sock',
  },
  dockerHost: {
    ...inDocker('host'),
    type: text('host'),
    help: 'With port, in place of url',
  },
  dockerPort: {
    ...inDocker('port'),
    type: port,
    help: 'With host, in place of url',
  },
  dockerApiVersion: {
    ...inDocker('api-version'),
    type: text('version'),
    help: "The version of that API to ask for, such as 1.41. Default: the engine's own",
  },
  dockerStartTimeout: {
    ...inDocker('server-start-timeout'),
    type: seconds(),
    default: 60,
    help: "How long a container's server may take to get ready",
  },
  dockerStopGrace: {
    ...inDocker('stop-grace-period'),
    type: seconds({ allowZero: true }),
    default: 60,
    help: 'How long a container of configs may take to stop, before it is killed',
  },
  dockerHostConfigKeys: {
    ...inDocker('host-config-keys'),
    type: names('key'),
    default: [],
    help: "Parts of the HostConfig of the agent's own container that browsers' containers get too",
  },
  dockerDevices: {
    ...inDocker('devices'),
    type: names('host:container'),
    default: [],
    help: 'Devices that each container gets',
  },
  dockerGroupingLabels: {
    ...inDocker('grouping-labels'),
    type: names('label'),
    default: [],
    help: "Labels of the agent's own container that browsers' containers get too, beside Compose's project",
  },
  dockerAssetsPath: {
    ...inDocker('assets-path'),
    type: text('folder'),
    help: "Where each session's capabilities and its container's output are saved. Default: /opt/selenium/assets, if the agent's own container has that mounted",
  },
  dockerNetwork: {
    ...inDocker('network'),
    type: text('name'),
    help: "The network that containers join. Default: that of the agent's own container, or else the engine's default",
  },
  dockerEnv: {
    ...inDocker('env'),
    type: variables,
    default: [],
    help: 'A variable that each container gets; repeatable',
  },
  dockerMemory: {
    ...inDocker('memory'),
    type: size,
    help: 'The memory that a container may use. Default: no limit',
  },
  dockerCpus: {
    ...inDocker('cpus'),
    type: cpus,
    help: 'The processors that a container may use. Default: no limit',
  },
  dockerPidsLimit: {
    ...inDocker('pids-limit'),
    type: integer(0, 4_000_000),
    default: 8_192,
    help: 'The processes and threads that a container may have. 0 leaves that to the engine',
  },
} as const satisfies Record<string, Setting>;
