import { DATA_READERS, SERVERS, type Setting, WITH_CLIENTS, WITH_GATEWAY } from '../setting.js';
import { boolean, hostAndPort, httpUrl, port, seconds, text, urlPath } from '../value-types.js';

export const SERVER = {
  host: {
    path: 'server.host',
    roles: WITH_CLIENTS,
    variables: { agent: 'SE_NODE_HOST', gateway: 'SE_HUB_HOST' },
    type: text('host'),
    default: '127.0.0.1',
    help: 'Address to listen on. Beyond loopback it needs credentials',
  },
  bindHost: {
    path: 'server.bind-host',
    roles: SERVERS,
    variables: 'SE_BIND_HOST',
    type: boolean,
    default: true,
    help: 'If false, listen on every address, and use host only to say where this is',
  },
  port: {
    path: 'server.port',
    short: 'p',
    roles: WITH_CLIENTS,
    variables: { agent: 'SE_NODE_PORT', gateway: 'SE_HUB_PORT' },
    type: port,
    help: 'HTTP port; 0 picks a free one. Default: 4444, or for an agent the first free one from 5555',
  },
  grpcPort: {
    path: 'server.grpc-port',
    roles: ['gateway'],
    type: port,
    help: 'Port that agents dial. Default: 4443',
  },
  grpcAddress: {
    path: 'server.grpc-address',
    roles: ['gateway'],
    type: hostAndPort,
    help: "Where other gateways tell agents to find this one. Default: this machine's address and grpc-port",
  },
  externalUrl: {
    path: 'server.external-url',
    roles: SERVERS,
    variables: 'SE_EXTERNAL_URL',
    type: httpUrl,
    help: 'Where others reach this server. Default: what each client used',
  },
  gridUrl: {
    path: 'node.grid-url',
    roles: SERVERS,
    variables: 'SE_NODE_GRID_URL',
    type: httpUrl,
    help: "Where clients reach the grid, for the addresses of WebSockets. A gateway's outranks an agent's",
  },
  subPath: {
    path: 'network.sub-path',
    roles: WITH_GATEWAY,
    variables: 'SE_SUB_PATH',
    type: urlPath,
    help: 'Serve everything under this path too',
  },
  disableUi: {
    path: 'router.disable-ui',
    roles: WITH_GATEWAY,
    variables: 'SE_DISABLE_UI',
    type: boolean,
    default: false,
    help: 'Serve no console',
  },
  shutdownDelay: {
    path: 'server.shutdown-delay',
    roles: WITH_GATEWAY,
    type: seconds({ allowZero: true }),
    help: 'How long a stopping gateway keeps serving after /readyz turns false. Default: 3 with Kafka, otherwise 0',
  },
  dataDir: {
    path: 'server.data-dir',
    roles: [...DATA_READERS, 'agent'],
    type: text('folder'),
    help: "Folder for the event log and the node's identity. Default: wdgrid in the user's state folder",
  },
} as const satisfies Record<string, Setting>;
