import { createRequire } from 'node:module';
import type { Server, ServiceDefinition, UntypedServiceImplementation } from '@grpc/grpc-js';
import { splitDescriptorSet } from '@wdgrid/proto/grpc';

const HEALTH_CHECK_MS = 500;
const SERVICES = ['', 'wdgrid.v1.GridService'];

/** Each method's path, and its type as grpc-js names it. */
const HEALTH_METHODS = {
  '/grpc.health.v1.Health/Check': 'unary',
  '/grpc.health.v1.Health/List': 'unary',
  '/grpc.health.v1.Health/Watch': 'serverStream',
};
const REFLECTION_METHODS = {
  '/grpc.reflection.v1.ServerReflection/ServerReflectionInfo': 'bidi',
  '/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo': 'bidi',
};

export const STANDARD_PATHS = Object.keys({ ...HEALTH_METHODS, ...REFLECTION_METHODS });

const load = createRequire(import.meta.url);

type Services = Pick<Server, 'addService'>;
type Method = ServiceDefinition[string] & { handle(...args: never[]): void };

/** Adds gRPC's health service and server reflection. Returns a way to stop following the health. */
export function addStandardServices(
  server: Server,
  { descriptors, isHealthy }: { descriptors: Uint8Array; isHealthy(): boolean },
): () => void {
  let timer: NodeJS.Timeout | undefined;

  addAtFirstCall(server, HEALTH_METHODS, (services) => {
    const { HealthImplementation }: typeof import('grpc-health-check') = load('grpc-health-check');
    const health = new HealthImplementation();
    let wasHealthy: boolean | undefined;
    const update = () => {
      if (isHealthy() === wasHealthy) return;
      wasHealthy = isHealthy();
      for (const name of SERVICES) health.setStatus(name, wasHealthy ? 'SERVING' : 'NOT_SERVING');
    };
    update();
    health.addToServer(services);
    // A call that arrives as the port closes must not keep the process alive.
    timer = setInterval(update, HEALTH_CHECK_MS).unref();
  });

  addAtFirstCall(server, REFLECTION_METHODS, (services) => {
    const { ReflectionService }: typeof import('@grpc/reflection') = load('@grpc/reflection');
    const fileDescriptorProtos = splitDescriptorSet(descriptors);
    new ReflectionService({
      all: { format: 'Protocol Buffer 3 DescriptorProto', type: {}, fileDescriptorProtos },
    } as never).addToServer(services);
  });

  return () => clearInterval(timer);
}

/** These libraries parse `.proto` files as they load, which would be a fifth of a gateway's launch time. */
function addAtFirstCall(server: Server, types: Record<string, string>, add: (to: Services) => void): void {
  const methods = new Map<string, Method>();

  function addService(service: ServiceDefinition, handlers: UntypedServiceImplementation): void {
    for (const [name, method] of Object.entries(service)) {
      const handle = handlers[name] ?? handlers[method.originalName ?? name];
      if (handle) methods.set(method.path, { ...method, handle });
    }
  }

  function methodAt(path: string): Method {
    if (methods.size === 0) add({ addService });
    const method = methods.get(path);
    if (!method) throw new Error(`No library implements ${path}`);
    return method;
  }

  for (const [path, type] of Object.entries(types)) {
    server.register(
      path,
      (...args: unknown[]) => methodAt(path).handle(...(args as never[])),
      (response) => methodAt(path).responseSerialize(response),
      (bytes) => methodAt(path).requestDeserialize(bytes),
      type,
    );
  }
}
