import type { Config } from './settings.js';

export const DEFAULT_PORT = 4444;
const DEFAULT_GRPC_PORT = 4443;

export const listenHostOf = ({ host, bindHost }: Config) => (bindHost ? host : '0.0.0.0');

export function grpcPortOf({ grpcPort, subscribePort, subscribeEvents }: Config): number {
  return grpcPort ?? subscribePort ?? subscribeEvents?.port ?? DEFAULT_GRPC_PORT;
}

export function gatewayAddressesOf(config: Config): readonly string[] {
  const { gateways, hub, subscribeEvents } = config;
  const host = hub?.host ?? subscribeEvents?.host;
  if (gateways.length > 0 || host === undefined) return gateways;
  return [`${host === '*' || host === '0.0.0.0' ? '127.0.0.1' : host}:${grpcPortOf(config)}`];
}
