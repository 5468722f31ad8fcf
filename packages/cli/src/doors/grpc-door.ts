import { readFile } from 'node:fs/promises';
import type { Gateway } from '@wdgrid/gateway';
import { grpcPortOf } from '../config/grpc-addresses.js';
import { DESCRIPTORS_FILE } from '../installation.js';
import type { Resources, Setup } from '../services/service.js';
import { UsageError } from '../usage-error.js';
import { listenHostOf } from './access.js';
import { listenError } from './listen.js';
import type { Entrance } from './open-door.js';
import { readPem } from './tls.js';

export interface GrpcDoor {
  /** As HOST:PORT. */
  readonly address: string;
  /** Agents are taken only if there is a time-out for them. */
  serve(gateway: Gateway, nodeTimeoutMs?: number): Promise<void>;
}

/** Binds the gRPC port, behind the same credentials and certificate as the HTTP port. */
export async function openGrpcDoor(
  { config, logger }: Setup,
  { door, url, access, tls, publicUrls }: Entrance,
  resources: Resources,
): Promise<GrpcDoor> {
  const [host, port] = [listenHostOf(config), grpcPortOf(config)];
  const clientCa = await readPem('agent-ca', config.agentCa);
  if (clientCa && !tls) throw new UsageError('agent-ca needs https-certificate');
  const { GrpcPort } = await import('@wdgrid/gateway/grpc');
  const grpc = await GrpcPort.bind({ host, port, tls: tls && { ...tls, clientCa }, access, logger }).catch(
    (error: unknown) => {
      throw listenError(error, host, port, '--grpc-port');
    },
  );
  resources.add(() => grpc.close());

  return {
    address: config.grpcAddress ?? `${new URL(url).hostname}:${grpc.port}`,
    serve: async (gateway, nodeTimeoutMs) =>
      grpc.serve(gateway, {
        nodeTimeoutMs,
        descriptors: await readFile(DESCRIPTORS_FILE),
        publish: publicUrls.publish,
        inFlight: (work) => door.inFlight(work),
        isHealthy: () => !door.isClosing && gateway.grid.fault === undefined,
      }),
  };
}
