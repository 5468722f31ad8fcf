import { ALL, type Setting, WITH_GATEWAY } from '../setting.js';
import { hostAndPort, port, seconds, text } from '../value-types.js';

export const SERVER = {
  host: {
    path: 'server.host',
    roles: ALL,
    type: text('host'),
    default: '127.0.0.1',
    help: 'Address to listen on',
  },
  port: {
    path: 'server.port',
    short: 'p',
    roles: ALL,
    type: port,
    help: 'HTTP port; 0 picks a free one. Default: 4444, or for an agent the first free one from 5555',
  },
  grpcPort: {
    path: 'server.grpc-port',
    roles: ['gateway'],
    type: port,
    default: 4443,
    help: 'Port that agents dial',
  },
  grpcAddress: {
    path: 'server.grpc-address',
    roles: ['gateway'],
    type: hostAndPort,
    help: "Where other gateways tell agents to find this one. Default: this machine's address and grpc-port",
  },
  shutdownDelay: {
    path: 'server.shutdown-delay',
    roles: WITH_GATEWAY,
    type: seconds({ allowZero: true }),
    help: 'How long a stopping gateway keeps serving after /readyz turns false. Default: 3 with Kafka, otherwise 0',
  },
  dataDir: {
    path: 'server.data-dir',
    roles: ALL,
    type: text('folder'),
    help: "Folder for the event log and the node's identity. Default: wdgrid in the user's state folder",
  },
} as const satisfies Record<string, Setting>;
