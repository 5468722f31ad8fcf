import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { expect, vi } from 'vitest';
import { onEnd } from './lifetime.js';

export const BIN = fileURLToPath(new URL('../../bin/wdgrid.js', import.meta.url));

/** Node parses a machine's extra authorities at every start, and tests talk only to servers of their own. */
const envWith = (env) => ({ ...process.env, NODE_EXTRA_CA_CERTS: undefined, ...env });

const BRIEF_RUN = fileURLToPath(new URL('brief-run.cjs', import.meta.url));

/** Soaks, benchmarks and the tests of the package, of the manual and of deployments run Node as it comes. */
const nodeFlags = () =>
  /\/test\/(?:cluster|containers|e2e|faults)\//.test(expect.getState().testPath)
    ? ['--require', BRIEF_RUN]
    : [];

/** Runs a command that ends by itself. */
export function runWdgrid(args, env = {}) {
  const options = { env: envWith(env), timeout: 100_000, maxBuffer: 2 ** 28 };
  return new Promise((resolve) =>
    execFile(process.execPath, [...nodeFlags(), BIN, ...args], options, (error, stdout, stderr) =>
      resolve({ code: error ? error.code : 0, stdout, stderr }),
    ),
  );
}

/** The built command, run as people run it. It is stopped when the test ends. */
export class WdgridProcess {
  logs = [];
  stderr = '';
  /** Resolves with the exit code. */
  exited;
  #child;
  #args;
  #env;

  constructor(args, env = {}, bin = BIN) {
    this.#args = args;
    this.#env = env;
    this.#child = spawn(process.execPath, [...nodeFlags(), bin, ...args], { env: envWith(env) });
    this.exited = once(this.#child, 'close').then(([code]) => code);
    createInterface(this.#child.stdout).on('line', (line) => {
      this.logs.push(line.startsWith('{') ? JSON.parse(line) : { msg: line });
    });
    this.#child.stderr.on('data', (chunk) => {
      this.stderr += chunk;
    });
    onEnd(async ({ hasFailed }) => {
      await this.#stop();
      if (hasFailed) console.log(this.#transcript());
    });
  }

  get pid() {
    return this.#child.pid;
  }

  get isRunning() {
    return this.#child.exitCode === null && this.#child.signalCode === null;
  }

  get url() {
    return this.#readyLine?.url;
  }

  get agentAddress() {
    return this.#readyLine?.agentAddress;
  }

  get grpcAddress() {
    return this.#readyLine?.grpcAddress;
  }

  get nodeId() {
    return this.logs.find((line) => line.msg.startsWith('Offering'))?.nodeId;
  }

  async ready() {
    await vi.waitUntil(() => this.#readyLine || !this.isRunning, { timeout: 60_000, interval: 10 });
    if (!this.#readyLine)
      throw new Error(`It did not start:\n${await this.exited.then(() => this.#transcript())}`);
    return this;
  }

  logged(pattern) {
    return this.logs.filter((line) => pattern.test(line.msg));
  }

  untilLogged(pattern, count = 1) {
    return vi.waitUntil(() => this.logged(pattern).length >= count, { timeout: 60_000, interval: 10 });
  }

  signal(name) {
    this.#child.kill(name);
  }

  /** Sends the signal and resolves with the exit code. */
  end(name) {
    this.signal(name);
    return this.exited;
  }

  /** The same command on the same ports, with this checkout's build. */
  restart(...moreArgs) {
    const grpcPort = this.agentAddress ? ['--grpc-port', this.agentAddress.split(':').at(-1)] : [];
    return new WdgridProcess(
      [...this.#args, '--port', new URL(this.url).port, ...grpcPort, ...moreArgs],
      this.#env,
    ).ready();
  }

  get #readyLine() {
    return this.logs.find((line) => line.msg.includes('is ready at'));
  }

  async #stop() {
    // Two different signals, since two of a kind may be merged into one.
    for (const name of ['SIGCONT', 'SIGTERM', 'SIGINT']) this.signal(name);
    const limit = setTimeout(() => this.signal('SIGKILL'), 30_000);
    await this.exited;
    clearTimeout(limit);
  }

  #transcript() {
    const lines = this.logs.slice(-60).map((line) => JSON.stringify(line));
    return [`$ wdgrid ${this.#args.join(' ')}`, ...lines, this.stderr].join('\n');
  }
}
