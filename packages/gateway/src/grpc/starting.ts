import { type Server, type ServerDuplexStream, status } from '@grpc/grpc-js';
import { AgentServiceService, GridServiceService } from '@wdgrid/proto/grpc';
import { STANDARD_PATHS } from './standard-services.js';

/**
 * The port is bound before the log is read. For a method without a handler grpc-js answers UNIMPLEMENTED, after which no
 * client tries again. So every method answers UNAVAILABLE until the result is called.
 */
export function answerAsStarting(server: Server): () => void {
  const methods = [...Object.values(GridServiceService), ...Object.values(AgentServiceService)];
  const paths = [...methods.map(({ path }) => path), ...STANDARD_PATHS];
  const refuse = (call: ServerDuplexStream<Buffer, Buffer>) =>
    void call.emit('error', { code: status.UNAVAILABLE, details: 'The gateway is starting' });
  const unchanged = (bytes: Buffer) => bytes;
  for (const path of paths) server.register(path, refuse, unchanged, unchanged, 'bidi');
  return () => {
    for (const path of paths) server.unregister(path);
  };
}
