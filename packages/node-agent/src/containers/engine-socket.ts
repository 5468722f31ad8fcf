import { realpathSync } from 'node:fs';
import { posix } from 'node:path';

const SOCKET = /\/(?:docker|podman|containerd|crio)\.sock$/;
/** The folders in which Docker, Docker Desktop and Podman keep theirs, with or without root. */
const USUAL_FOLDER =
  /^(?:\/|\/var|(?:\/var)?\/run(?:\/(?:docker|podman|containerd)|\/user(?:\/\d+(?:\/podman)?)?)?|.*\/\.docker(?:\/(?:run|desktop))?)$/;

/** The path as it is written, and where it leads on this machine. */
function formsOf(path: string): string[] {
  const written = posix.normalize(path).replace(/(?<=.)\/$/, '');
  try {
    return [written, realpathSync(written)];
  } catch {
    return [written];
  }
}

/** Whether a mount of this path would give a container an engine's socket, and with it the machine. */
export function exposesSocket(source: string, knownSockets: readonly string[]): boolean {
  // Anything else is the name of a volume, which holds a socket only if the agent's own is in it.
  if (!source.startsWith('/')) return knownSockets.includes(source);
  const sockets = knownSockets.flatMap(formsOf);
  return formsOf(source).some(
    (path) =>
      SOCKET.test(path) ||
      USUAL_FOLDER.test(path) ||
      sockets.some((socket) => `${socket}/`.startsWith(`${path}/`)),
  );
}

/** Of `SOURCE:DESTINATION:OPTIONS`. */
export const sourceOf = (bind: string) => bind.split(':')[0] ?? '';
