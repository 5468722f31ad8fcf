import { spawn } from 'node:child_process';
import { randomBytes, randomInt } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { environmentOf, listProcesses } from '../../packages/node-agent/src/processes/process-list.js';

const MARK = 'DOUBLE_CONTAINER';

/**
 * A "container" of the double: processes of this machine, behind ports that are forwarded as an engine's are. One that
 * publishes none is reached at an address of its own, on loopback.
 */
export class DoubleContainer {
  id = randomBytes(32).toString('hex');
  ip = `127.${randomInt(1, 255)}.${randomInt(255)}.${randomInt(2, 255)}`;
  state = {
    Status: 'created',
    Running: false,
    OOMKilled: false,
    ExitCode: 0,
    StartedAt: '0001-01-01T00:00:00Z',
  };
  mounts = [];
  output = '';
  #ports = {};
  #cleanUps = [];
  #announce;
  #stopping;

  constructor(name, config, parentDir, announce) {
    Object.assign(this, { name, config, dir: mkdtempSync(join(parentDir, 'c')) });
    this.env = Object.fromEntries((config.Env ?? []).map((entry) => /^([^=]*)=(.*)$/s.exec(entry).slice(1)));
    this.#announce = announce;
  }

  get details() {
    const { HostConfig = {}, ...Config } = this.config;
    const Networks = {
      [HostConfig.NetworkMode ?? 'bridge']: { IPAddress: this.state.Running ? this.ip : '' },
    };
    return {
      Id: this.id,
      Name: `/${this.name}`,
      State: this.state,
      Config,
      HostConfig,
      Mounts: this.mounts,
      NetworkSettings: { Networks, Ports: this.#ports },
    };
  }

  /** `run` starts what the image has, and resolves with the port of this machine for each of the container's. */
  async start(run) {
    this.#stopping = undefined;
    const inner = await run(this);
    for (const key of Object.keys(this.config.ExposedPorts ?? {})) {
      const [port, [binding] = []] = [Number.parseInt(key, 10), this.config.HostConfig.PortBindings[key]];
      const server = await this.listen(
        createServer({ noDelay: true }, (socket) => this.#forward(socket, inner[port])),
        ...(binding ? [0, binding.HostIp] : [port, this.ip]),
      );
      this.#ports[key] = binding ? [{ HostIp: binding.HostIp, HostPort: String(server) }] : null;
    }
    Object.assign(this.state, { Status: 'running', Running: true, StartedAt: new Date().toISOString() });
    this.#announce('start');
  }

  /** Resolves with the port. The server ends with the container. */
  async listen(server, port = 0, host = '127.0.0.1') {
    server.on('connection', (socket) => this.#cleanUps.push(() => socket.destroy()));
    await once(server.listen(port, host), 'listening');
    this.#cleanUps.push(() => server.close());
    return server.address().port;
  }

  /** Its first process, with which it ends. */
  run([program, ...args], { env, cwd = this.dir } = {}) {
    const own = { PATH: process.env.PATH, HOME: this.dir, TMPDIR: this.dir, [MARK]: this.id };
    const child = spawn(program, args, { cwd, env: { ...own, ...env, ...this.env }, detached: true });
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => this.print(chunk));
    const exited = once(child, 'exit');
    void exited.then(([code]) => this.kill(code ?? 137));
    this.#cleanUps.push(async () => {
      const isInside = ({ pid, session }) =>
        session === child.pid || environmentOf(pid).get(MARK) === this.id;
      // Those that are being forked show only in the next round.
      for (let left = [child]; left.length > 0; left = (await listProcesses()).filter(isInside))
        for (const { pid } of left) {
          try {
            process.kill(pid, 'SIGKILL');
          } catch {
            // It has gone.
          }
        }
      await exited;
    });
  }

  print(text) {
    this.output += text;
  }

  /** As when the kernel kills one of its processes. */
  runOutOfMemory() {
    this.state.OOMKilled = true;
    this.#announce('oom');
  }

  kill(exitCode = 137) {
    this.#stopping ??= (async () => {
      const wasRunning = this.state.Running;
      if (wasRunning) Object.assign(this.state, { Status: 'exited', Running: false, ExitCode: exitCode });
      this.#ports = {};
      await Promise.all(this.#cleanUps.splice(0).map((cleanUp) => cleanUp()));
      if (wasRunning) this.#announce('die');
    })();
    return this.#stopping;
  }

  #forward(client, port) {
    if (!port) return void client.destroy();
    const server = connect({ host: '127.0.0.1', port, noDelay: true });
    for (const [from, to] of [
      [client, server],
      [server, client],
    ])
      from
        .on('error', () => to.destroy())
        .on('close', () => to.end())
        .pipe(to);
  }
}
