import { type Capabilities, messageOf, omit, WebDriverError } from '@wdgrid/webdriver';
import type { Endpoint } from '../../endpoint/endpoint.js';
import { Downloads, type SavedDownloads } from '../../files/downloads.js';
import { fileRoutes } from '../../files/file-routes.js';
import { placePaths } from '../../files/session-paths.js';
import { Uploads } from '../../files/uploads.js';
import { isRunning } from '../../processes/process-list.js';
import { REMAINS } from '../../take-over/remains.js';
import { type Saved, savedPart } from '../../take-over/saved.js';
import { type LaunchedDriver, LOCAL_START_LIMIT_MS, type ResumingLauncher } from '../launcher.js';
import { runOnce } from '../run-once.js';
import { DriverProcess, type DriverProcessOptions, type SavedDriver } from './driver-process.js';
import { FirefoxCache } from './firefox-cache.js';
import { allowingDownloads } from './headless-shell.js';
import { SpareDriver } from './spare-driver.js';

const DRIVER = savedPart<SavedDriver & { readonly kind: string }>('driver');
const FILES = savedPart<{ readonly uploadBytesLeft: number; readonly downloads: SavedDownloads | undefined }>(
  'files',
);

export interface LocalLauncherOptions extends DriverProcessOptions {
  readonly keepsSpare: boolean;
  /** Without it, no cache is kept from one launch for the next. */
  readonly cachesDir?: string | undefined;
}

/** Gives each session a driver process and a folder of its own, so that ending one cannot touch another. */
export class LocalLauncher implements ResumingLauncher {
  readonly startLimitMs = LOCAL_START_LIMIT_MS;
  readonly quitLimitMs = 2_000;
  readonly isShared = false;
  readonly #options: LocalLauncherOptions;
  readonly #spare: SpareDriver;
  readonly #firefoxCache: FirefoxCache | undefined;

  constructor(options: LocalLauncherOptions) {
    this.#options = options;
    this.#spare = new SpareDriver(options, options.keepsSpare);
    this.#firefoxCache = options.cachesDir ? FirefoxCache.of(options.cachesDir, options) : undefined;
  }

  /** With `se:downloadsEnabled`, the browser downloads into the session's folder. */
  async launch(asked: Capabilities, signal: AbortSignal): Promise<LaunchedDriver> {
    const spare = await this.#spare.take(signal);
    const process = spare?.process ?? new DriverProcess(this.#options);
    const downloads = asked['se:downloadsEnabled'] ? this.#downloadsIn(process.dir) : undefined;
    try {
      const endpoint = spare?.endpoint ?? (await process.start(signal));
      const placed = await placePaths(omit(asked, 'se:downloadsEnabled'), process.dir);
      const prepared = (await downloads?.prepare(placed)) ?? placed;
      const { capabilities = prepared, remarks } =
        (await this.#firefoxCache?.seed(prepared, process.dir)) ?? {};
      await process.restartIfNeeded(capabilities, signal);
      signal.throwIfAborted();
      return {
        ...this.#launched(process, endpoint, new Uploads(process.dir), downloads),
        capabilities,
        remarks,
        onGranted: allowingDownloads(endpoint, capabilities),
      };
    } catch (error) {
      downloads?.close();
      await process.remove();
      throw error instanceof WebDriverError ? error : new Error(process.withOutput(messageOf(error)));
    }
  }

  canResume(saved: Saved): boolean {
    return DRIVER.in(saved)?.kind === this.#options.driver.kind.name;
  }

  resume(saved: Saved): LaunchedDriver {
    const [driver, files] = [DRIVER.in(saved), FILES.in(saved)];
    // Another program may have its pid or its port by now.
    if (!driver || !isRunning(driver.process)) throw new Error('its driver did not outlive the restart');
    const process = new DriverProcess(this.#options, driver);
    const downloads = files?.downloads && this.#downloadsIn(driver.dir).resume(files.downloads);
    return this.#launched(
      process,
      process.resume(driver),
      new Uploads(driver.dir, files?.uploadBytesLeft),
      downloads,
    );
  }

  /** Starts a driver for the next launch, if it keeps one and has none. */
  prepareSpare(): void {
    this.#spare.prepare();
  }

  /** Removes what it runs for no session. */
  async close(): Promise<void> {
    await Promise.all([this.#spare.close(), this.#firefoxCache?.close()]);
  }

  #downloadsIn(dir: string): Downloads {
    return new Downloads(dir, this.#options.driver.kind.optionsKey ?? '');
  }

  #launched(
    process: DriverProcess,
    endpoint: Endpoint,
    uploads: Uploads,
    downloads: Downloads | undefined,
  ): LaunchedDriver {
    const driver = process.save();
    const fixed = driver && {
      ...DRIVER.of({ ...driver, kind: this.#options.driver.kind.name }),
      ...REMAINS.of({ dirs: [driver.dir] }),
    };
    return {
      endpoint,
      capabilities: {},
      dir: process.dir,
      died: process.exited.then((how) => process.withOutput(how)),
      intercepted: fileRoutes(uploads, downloads),
      withOutput: (message) => process.withOutput(message),
      remove: runOnce(() => {
        downloads?.close();
        return process.remove();
      }),
      save: () =>
        fixed && {
          ...fixed,
          ...FILES.of({ uploadBytesLeft: uploads.bytesLeft, downloads: downloads?.save() }),
        },
      leave: () => {
        downloads?.close();
        return process.leave();
      },
    };
  }
}
