import type { Server } from '@grpc/grpc-js';
import { splitDescriptorSet } from '@wdgrid/proto/grpc';

const HEALTH_CHECK_MS = 500;
const SERVICES = ['', 'wdgrid.v1.GridService'];

/** Adds gRPC's health service and server reflection. Resolves with a way to stop following the health. */
export async function addStandardServices(
  server: Server,
  { descriptors, isHealthy }: { descriptors: Uint8Array; isHealthy(): boolean },
): Promise<() => void> {
  const [{ HealthImplementation }, { ReflectionService }] = await Promise.all([
    import('grpc-health-check'),
    import('@grpc/reflection'),
  ]);
  const health = new HealthImplementation();
  let wasHealthy: boolean | undefined;
  const update = () => {
    if (isHealthy() === wasHealthy) return;
    wasHealthy = isHealthy();
    for (const name of SERVICES) health.setStatus(name, wasHealthy ? 'SERVING' : 'NOT_SERVING');
  };
  update();
  health.addToServer(server);

  const fileDescriptorProtos = splitDescriptorSet(descriptors);
  new ReflectionService({
    all: { format: 'Protocol Buffer 3 DescriptorProto', type: {}, fileDescriptorProtos },
  } as never).addToServer(server);

  const timer = setInterval(update, HEALTH_CHECK_MS);
  return () => clearInterval(timer);
}
