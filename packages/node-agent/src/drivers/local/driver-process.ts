import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { basename } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { redactText } from '@wdgrid/webdriver';
import type { Logger } from 'pino';
import { Endpoint } from '../endpoint.js';
import type { InstalledDriver } from './find-drivers.js';
import { Workspace } from './workspace.js';

const OUTPUT_TAIL_LENGTH = 2_000;
const POLL_MS = 20;
const STATUS_LIMIT_MS = 1_000;

export interface DriverProcessOptions {
  readonly driver: InstalledDriver;
  readonly sessionsDir: string;
  readonly logger: Logger;
}

/** One run of a driver, with all that it launches and writes. */
export class DriverProcess {
  /** Resolves with how the driver ended. */
  readonly exited: Promise<string>;
  readonly #driver: InstalledDriver;
  readonly #workspace: Workspace;
  #onExit: (how: string) => void = () => {};
  #child: ChildProcess | undefined;
  #endpoint: Endpoint | undefined;
  #output = '';

  constructor({ driver, sessionsDir, logger }: DriverProcessOptions) {
    this.#driver = driver;
    this.#workspace = Workspace.plan(sessionsDir, logger);
    this.exited = new Promise((resolve) => {
      this.#onExit = (how) => resolve(`${basename(driver.executable)} ${how}`);
    });
  }

  /** The session's folder. It exists once the driver has started. */
  get dir(): string {
    return this.#workspace.dir;
  }

  /** Resolves when the driver listens. Call `remove` afterwards, whatever happens. */
  async start(signal: AbortSignal): Promise<Endpoint> {
    const { announcesPort } = this.#driver.kind;
    const port = announcesPort ? 0 : await freePort();
    await this.#workspace.create();
    signal.throwIfAborted();

    const announced = new Promise<number>((resolve) =>
      this.#spawn(port, () => {
        const found = announcesPort?.exec(this.#output)?.[1];
        if (found) resolve(Number(found));
      }),
    );
    const done = new AbortController();
    try {
      return await Promise.race([
        announcesPort ? announced.then((actual) => this.#connect(actual)) : this.#poll(port, done.signal),
        this.exited.then((how) => Promise.reject(new Error(`${how} before it was ready`))),
        once(signal, 'abort', { signal: done.signal }).then(() => Promise.reject(signal.reason)),
      ]);
    } finally {
      done.abort();
    }
  }

  /** Adds the last of what the driver printed. */
  withOutput(message: string): string {
    const tail = redactText(this.#output.trim());
    return tail ? `${message}\nThe driver's output ends:\n${tail}` : message;
  }

  /** Resolves when no process or file remains. */
  async remove(): Promise<void> {
    await this.#workspace.remove();
    await this.#endpoint?.close();
    this.#child?.stdout?.destroy();
    this.#child?.stderr?.destroy();
  }

  #spawn(port: number, onOutput: () => void): void {
    const { executable, kind } = this.#driver;
    // Detached, it leads a Unix session of its own, which marks its descendants and keeps Ctrl-C from them.
    const child = spawn(executable, kind.args(port), {
      cwd: this.#workspace.dir,
      env: { ...withoutGridSettings(process.env), ...this.#workspace.env },
      detached: process.platform !== 'win32',
      stdio: ['ignore', 'pipe', 'pipe'],
      windowsHide: true,
    });
    this.#child = child;
    child.on('error', (error) => this.#onExit(`could not be run (${error.message})`));
    child.on('exit', (code, signal) =>
      this.#onExit(signal ? `was killed by ${signal}` : `exited with code ${code}`),
    );
    for (const stream of [child.stdout, child.stderr]) {
      stream?.setEncoding('utf8').on('data', (text: string) => {
        this.#output += text;
        if (!this.#endpoint) onOutput();
        this.#output = this.#output.slice(-OUTPUT_TAIL_LENGTH);
      });
    }
    if (child.pid !== undefined) this.#workspace.adopt(child.pid);
  }

  #connect(port: number): Endpoint {
    this.#endpoint = new Endpoint(`http://127.0.0.1:${port}`);
    return this.#endpoint;
  }

  async #poll(port: number, signal: AbortSignal): Promise<Endpoint> {
    const endpoint = this.#connect(port);
    while (!(await endpoint.ask('GET', '/status', STATUS_LIMIT_MS).catch(() => 0))) {
      await sleep(POLL_MS, undefined, { signal });
    }
    return endpoint;
  }
}

/** The node's own settings may hold credentials, and a browser can be made to show its environment. */
function withoutGridSettings(env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  return Object.fromEntries(
    Object.entries(env).filter(
      ([name]) => !/^(?:WDGRID|SE|ROUTER|RELAY)_|^SERVER_REGISTRATION_SECRET$/.test(name),
    ),
  );
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}
