import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { onTestFinished } from 'vitest';

/** A TCP proxy on loopback that a test can cut and mend. */
export class Cable {
  #sockets = new Set();
  #isCut = false;

  static async to(target) {
    const cable = new Cable();
    const [host, port] = target.split(':');
    const server = createServer({ noDelay: true }, (socket) =>
      cable.#carry(socket, { host, port, noDelay: true }),
    );
    await once(server.listen(0, '127.0.0.1'), 'listening');
    cable.address = `127.0.0.1:${server.address().port}`;
    onTestFinished(() => {
      cable.cut();
      server.close();
    });
    return cable;
  }

  cut() {
    this.#isCut = true;
    for (const socket of this.#sockets) socket.destroy();
  }

  /** The connections that are open now carry nothing more, and neither end is told. */
  silence() {
    for (const socket of this.#sockets) {
      socket.unpipe().removeAllListeners('close');
      socket.on('data', () => {}).resume();
    }
  }

  mend() {
    this.#isCut = false;
  }

  #carry(near, target) {
    if (this.#isCut) return near.destroy();
    const far = connect(target);
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      this.#sockets.add(from);
      from.pipe(to);
      from.on('error', () => {});
      from.on('close', () => {
        this.#sockets.delete(from);
        to.destroy();
      });
    }
  }
}
