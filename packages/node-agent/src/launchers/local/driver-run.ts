import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { basename } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import spawn from 'cross-spawn';
import type { InstalledDriver } from '../../discovery/find-drivers.js';
import type { DriverLaunch } from '../../discovery/known-drivers.js';
import { Endpoint } from '../../endpoint/endpoint.js';
import type { DriverOutput } from '../../processes/driver-output.js';
import { identify, type ProcessIdentity } from '../../processes/process-list.js';
import type { SessionResources } from '../../processes/session-resources.js';

const POLL_MS = 20;
const READ_EVERY_MS = 3;
const STATUS_LIMIT_MS = 1_000;
/** A driver that should say when it listens may have been told to be silent. Sooner, another program might answer. */
const SILENCE_MS = 2_000;

/** One process of a driver. */
export class DriverRun {
  /** Resolves with how it ended. */
  readonly exited: Promise<string>;
  readonly identity: ProcessIdentity | undefined;
  readonly #child: ChildProcess;
  readonly #port: number;
  readonly #readyLine: RegExp | undefined;
  readonly #output: DriverOutput;

  constructor(
    { executable, kind, env }: InstalledDriver,
    launch: DriverLaunch,
    resources: SessionResources,
    output: DriverOutput,
  ) {
    // Detached, it leads a Unix session of its own, which marks its descendants and keeps Ctrl-C from them.
    const child = output.lend((file) =>
      spawn(executable, kind.args(launch), {
        cwd: resources.dir,
        env: { ...env, ...resources.env },
        detached: process.platform !== 'win32',
        stdio: ['ignore', file, file],
        windowsHide: true,
      }),
    );
    this.#child = child;
    this.#port = launch.port;
    this.#readyLine = kind.readyLine;
    this.#output = output;
    this.identity = identify(child.pid);
    this.exited = new Promise<string>((resolve) => {
      child.on('error', (error) => resolve(`could not be run (${error.message})`));
      child.on('exit', (code, signal) =>
        resolve(signal ? `was killed by ${signal}` : `exited with code ${code}`),
      );
    }).then((how) => `${basename(executable)} ${how}`);
    resources.trackDriver(child);
  }

  /** Resolves with the port when it listens. */
  async ready(signal: AbortSignal): Promise<number> {
    signal.throwIfAborted();
    const done = new AbortController();
    try {
      return await Promise.race([
        ...(this.#readyLine ? [this.#announced(this.#readyLine, done.signal)] : []),
        this.#poll(done.signal),
        this.exited.then((how) => Promise.reject(new Error(`${how} before it was ready`))),
        once(signal, 'abort', { signal: done.signal }).then(() => Promise.reject(signal.reason)),
      ]);
    } finally {
      done.abort();
    }
  }

  /** Lets this process exit while the driver runs. */
  leave(): void {
    this.#child.unref();
  }

  async #announced(readyLine: RegExp, signal: AbortSignal): Promise<number> {
    for (let waitMs = READ_EVERY_MS; ; waitMs = Math.min(POLL_MS, waitMs + 0.5)) {
      await sleep(waitMs, undefined, { signal });
      const found = readyLine.exec(this.#output.text);
      if (found) return Number(found[1]) || this.#port;
    }
  }

  async #poll(signal: AbortSignal): Promise<number> {
    if (this.#readyLine) await sleep(SILENCE_MS, undefined, { signal });
    const endpoint = new Endpoint(`http://127.0.0.1:${this.#port}`);
    try {
      while (!(await endpoint.ask('GET', '/status', STATUS_LIMIT_MS).catch(() => 0))) {
        await sleep(POLL_MS, undefined, { signal });
      }
      return this.#port;
    } finally {
      await endpoint.close();
    }
  }
}
