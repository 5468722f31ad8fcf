import { basename } from 'node:path';
import { type Capabilities, objectOf, redactText } from '@wdgrid/webdriver';
import type { Logger } from 'pino';
import type { InstalledDriver } from '../../discovery/find-drivers.js';
import { Endpoint } from '../../endpoint/endpoint.js';
import { DriverOutput } from '../../processes/driver-output.js';
import { isRunning, type ProcessIdentity } from '../../processes/process-list.js';
import { SessionResources } from '../../processes/session-resources.js';
import { DriverRun } from './driver-run.js';
import { freePort } from './free-port.js';

/** Older drivers do not say which port they chose, so it is chosen for them, and another process may take it first. */
const PORT_TRIES = 3;
const PORT_TAKEN = /port not available|address (?:already )?in use|only one usage of each socket address/i;

const OUTPUT_TAIL_LENGTH = 2_000;
/** Only its parent is told when a process ends. */
const CHECK_EVERY_MS = 100;

export interface DriverProcessOptions {
  readonly driver: InstalledDriver;
  readonly sessionsDir: string;
  readonly logger: Logger;
}

export interface SavedDriver {
  readonly dir: string;
  readonly port: number;
  readonly process: ProcessIdentity;
}

/** The driver of one session, with all that it launches and writes. */
export class DriverProcess {
  /** Resolves with how the driver ended. */
  readonly exited: Promise<string>;
  readonly #driver: InstalledDriver;
  readonly #resources: SessionResources;
  readonly #output: DriverOutput;
  readonly #resumed: SavedDriver | undefined;
  #checks: NodeJS.Timeout | undefined;
  #onExit: (how: string) => void = () => {};
  #run: DriverRun | undefined;
  #port = 0;
  #endpoint: Endpoint | undefined;

  constructor({ driver, sessionsDir, logger }: DriverProcessOptions, resumed?: SavedDriver) {
    this.#driver = driver;
    this.#resumed = resumed;
    this.#resources = resumed
      ? SessionResources.resumed(sessionsDir, logger, resumed.dir, resumed.process)
      : SessionResources.plan(sessionsDir, logger, driver.packaging?.sharedDir);
    this.#output = new DriverOutput(this.dir);
    this.exited = new Promise((resolve) => {
      this.#onExit = resolve;
    });
  }

  /** The session's folder. It exists once the driver has started. */
  get dir(): string {
    return this.#resources.dir;
  }

  /** Resolves when the driver listens. Call `remove` afterwards, whatever happens. */
  async start(signal: AbortSignal): Promise<Endpoint> {
    await this.#resources.create();
    this.#port = await this.#launchOnFreePort(signal);
    this.#endpoint = new Endpoint(`http://127.0.0.1:${this.#port}`);
    return this.#endpoint;
  }

  /** In place of `start`, for the driver of an earlier process. */
  resume({ port, process }: SavedDriver): Endpoint {
    this.#checks = setInterval(() => {
      if (!isRunning(process)) this.#onExit(`${basename(this.#driver.executable)} exited`);
    }, CHECK_EVERY_MS).unref();
    this.#endpoint = new Endpoint(`http://127.0.0.1:${port}`);
    return this.#endpoint;
  }

  /** Nothing where a process cannot be told from a later one with its pid. */
  save(): SavedDriver | undefined {
    const process = this.#run?.identity;
    return this.#resumed ?? (process && { dir: this.dir, port: this.#port, process });
  }

  /** A driver is started before its session is known, and some sessions need it started otherwise. */
  async restartIfNeeded(asked: Capabilities, signal: AbortSignal): Promise<void> {
    // geckodriver forwards its WebSocket port to the phone by number, so there Firefox cannot be left to choose.
    if (this.#driver.kind.family === 'firefox' && objectOf(asked['moz:firefoxOptions']).androidPackage)
      await this.#launch(this.#port, await freePort(), signal);
  }

  /** Adds the last of what the driver printed. */
  withOutput(message: string): string {
    const tail = redactText(this.#output.text.slice(-OUTPUT_TAIL_LENGTH).trim());
    return tail ? `${message}\nThe driver's output ends:\n${tail}` : message;
  }

  /** Resolves when no process or file remains. */
  async remove(): Promise<void> {
    clearInterval(this.#checks);
    this.#output.close();
    await this.#resources.remove();
    await this.#endpoint?.close();
    if (this.#resumed) this.#onExit('it was stopped');
  }

  /** Lets go of the driver, which runs on. */
  async leave(): Promise<void> {
    clearInterval(this.#checks);
    this.#output.close();
    this.#run?.leave();
    await this.#endpoint?.close();
  }

  async #launchOnFreePort(signal: AbortSignal): Promise<number> {
    for (let tries = 1; ; tries++) {
      try {
        return await this.#launch(await freePort(), 0, signal);
      } catch (error) {
        if (signal.aborted || tries === PORT_TRIES || !PORT_TAKEN.test(this.#output.text)) throw error;
      }
    }
  }

  /** In place of any earlier run. */
  async #launch(port: number, socketPort: number, signal: AbortSignal): Promise<number> {
    const earlier = this.#run;
    this.#run = undefined;
    if (earlier) await this.#resources.killProcesses();
    signal.throwIfAborted();

    const profileRoot = this.#driver.packaging?.hasDriver ? this.dir : undefined;
    const run = new DriverRun(this.#driver, { port, socketPort, profileRoot }, this.#resources, this.#output);
    this.#run = run;
    const actual = await run.ready(signal);
    void run.exited.then((how) => this.#run === run && this.#onExit(how));
    return actual;
  }
}
