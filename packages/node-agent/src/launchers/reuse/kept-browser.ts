import { homedir } from 'node:os';
import { join } from 'node:path';
import type { Filter, HttpRequest, HttpResponse } from '@wdgrid/http';
import { systemClock, within } from '@wdgrid/proto';
import {
  type Capabilities,
  commandName,
  findUnsafeOptions,
  HEADLESS_SHELL,
  isQuit,
  messageOf,
  objectOf,
  omit,
  textOf,
} from '@wdgrid/webdriver';
import type { Logger } from 'pino';
import { closedLastWindow } from '../../endpoint/closed-last-window.js';
import { discoverCdp } from '../../endpoint/discover-cdp.js';
import type { GrantedSession } from '../../endpoint/endpoint.js';
import { REMAINS } from '../../take-over/remains.js';
import { type Saved, savedPart } from '../../take-over/saved.js';
import { type LaunchedDriver, LOCAL_START_LIMIT_MS, type ResumingLauncher } from '../launcher.js';
import { runOnce } from '../run-once.js';
import { BrowserContexts, type SavedContext } from './browser-contexts.js';
import { withinContext } from './context-commands.js';

/** Whatever a browser leaks from one session to the next, such as memory, it does not for long. */
const MAX_SESSIONS = 50;
const OPEN_LIMIT_MS = 30_000;
const DISPOSE_LIMIT_MS = 5_000;
/** A driver refuses these for a browser that it does not launch. */
const FOR_LAUNCH = ['binary', 'args', 'excludeSwitches', 'prefs', 'useAutomationExtension', 'extensions'];

/** Why the browser is closed, if its session is removed before a quit. */
const DOUBT_AT = {
  launched: 'its next session failed to start, or is no longer needed',
  granted: 'it is idle, and the node needs no such browser now',
  used: 'its client did not end its session',
};

type Phase = keyof typeof DOUBT_AT | 'quit';

interface Host {
  readonly granted: GrantedSession;
  readonly debuggerAddress: string;
  readonly cdp: string;
}

const KEPT = savedPart<{
  readonly host: Host;
  /** What the launcher has saved of the driver that launched the browser. */
  readonly hostDriver: Saved;
  readonly downloadFolder: string | undefined;
}>('keptBrowser');
const CONTEXT = savedPart<SavedContext>('context');

export const isInKeptBrowser = (saved: Saved) => KEPT.in(saved) !== undefined;

/**
 * One Chromium browser that serves sessions in turn. A driver of its own launches it. Each session gets a fresh context
 * in it, and a driver and a folder as any session does.
 */
export class KeptBrowser implements ResumingLauncher {
  readonly startLimitMs = LOCAL_START_LIMIT_MS;
  readonly quitLimitMs: number;
  readonly isShared = false;
  readonly #launcher: ResumingLauncher;
  readonly #optionsKey: string;
  readonly #logger: Logger;
  readonly #contexts = new BrowserContexts();
  #hostDriver: LaunchedDriver | undefined;
  #host: Host | undefined;
  #sessions = 0;

  constructor(launcher: ResumingLauncher, optionsKey: string, logger: Logger) {
    this.quitLimitMs = launcher.quitLimitMs;
    this.#launcher = launcher;
    this.#optionsKey = optionsKey;
    this.#logger = logger;
  }

  /** Each call must have the capabilities of the first. */
  async launch(capabilities: Capabilities, signal: AbortSignal): Promise<LaunchedDriver> {
    let driver: LaunchedDriver | undefined;
    const giveUp = () => this.#contexts.close();
    signal.addEventListener('abort', giveUp);
    try {
      signal.throwIfAborted();
      if (this.#contexts.doubt) throw new Error(this.#contexts.doubt);
      this.#host ??= await this.#launchHost(capabilities, signal);
      driver = await this.#launcher.launch(capabilities, signal);
      if (!(await within(systemClock, OPEN_LIMIT_MS, this.#open(this.#host))))
        throw new Error(`The browser opened no context within ${OPEN_LIMIT_MS / 1000} s`);
      signal.throwIfAborted();
      return this.#attached(driver, this.#host, downloadFolderOf(driver, this.#host), 'launched');
    } catch (error) {
      await Promise.all([driver?.remove(), this.#close()]);
      throw error;
    } finally {
      signal.removeEventListener('abort', giveUp);
    }
  }

  canResume(saved: Saved): boolean {
    return isInKeptBrowser(saved) && this.#launcher.canResume(saved);
  }

  resume(saved: Saved): LaunchedDriver {
    const [kept, context] = [KEPT.in(saved), CONTEXT.in(saved)];
    if (!kept || !context) throw new Error('its kept browser is unknown');
    this.#hostDriver = this.#launcher.resume(kept.hostDriver);
    let driver: LaunchedDriver;
    try {
      driver = this.#launcher.resume(saved);
    } catch (error) {
      void this.#hostDriver.leave?.();
      throw error;
    }
    const resumed = this.#contexts.resume(kept.host.cdp, context).catch(() => {});
    const attached = this.#attached(driver, kept.host, kept.downloadFolder, 'used');
    const filter: Filter = (next) => {
      const send = attached.filter?.(next) ?? next;
      return (request) => resumed.then(() => send(request));
    };
    return { ...attached, filter };
  }

  async #launchHost(capabilities: Capabilities, signal: AbortSignal): Promise<Host> {
    const key = this.#optionsKey;
    const driver = await this.#launcher.launch(capabilities, signal);
    this.#hostDriver = driver;
    const granted = await driver.endpoint.newSession({ capabilities: driver.capabilities }, signal);
    const debuggerAddress = textOf(objectOf(granted.capabilities[key]).debuggerAddress);
    const cdp = discoverCdp(debuggerAddress);
    await this.#contexts.connect(cdp);
    return { granted, debuggerAddress, cdp: await cdp };
  }

  async #open(host: Host): Promise<true> {
    await this.#contexts.open();
    // The driver allows this in the profile, from which a context does not inherit it. The shell has no profile.
    if (!isShell(host))
      await this.#contexts.send('Browser.setPermission', {
        permission: { name: 'geolocation' },
        setting: 'granted',
      });
    return true;
  }

  #attached(driver: LaunchedDriver, host: Host, folder: string | undefined, from: Phase): LaunchedDriver {
    const [key, contexts, number] = [this.#optionsKey, this.#contexts, ++this.#sessions];
    const options = omit(objectOf(driver.capabilities[key]), ...FOR_LAUNCH);
    const given = Object.entries(options).filter(([, value]) => Boolean(value));
    let [phase, isKept] = [from, false];
    // A driver would try for a minute to reach a browser that has gone.
    void contexts.lost.then(() => (phase === 'launched' ? driver.remove() : undefined));
    const follow: Filter = (next) => async (request) => {
      if (phase === 'granted') phase = 'used';
      const reply = await next(request);
      if (endsSession(request, reply)) phase = 'quit';
      // At each of these, a driver points the headless shell's downloads at its own folder.
      if (isShell(host) && commandName(request.method, request.path) === 'Switch To Window')
        await this.#downloadTo(folder);
      return reply;
    };
    const remove = runOnce(async () => {
      if (phase !== 'quit') contexts.suspect(DOUBT_AT[phase]);
      if (number >= MAX_SESSIONS) contexts.suspect(`it has served ${number} sessions`);
      if (contexts.doubt === undefined) await this.#dispose();
      // Decided once: a doubt that comes later is for the next launch, which closes the browser.
      isKept = contexts.doubt === undefined;
      await Promise.all([driver.remove(), isKept || this.#close()]);
    });
    return {
      ...driver,
      capabilities: {
        ...driver.capabilities,
        [key]: { ...Object.fromEntries(given), debuggerAddress: host.debuggerAddress },
      },
      died: Promise.race([driver.died ?? contexts.lost, contexts.lost]),
      remarks: [`It ran in a fresh context of a kept browser, as session ${number} of that browser`],
      filter: (next) => withinContext(contexts)(follow(next)),
      onGranted: async (granted) => {
        phase = 'granted';
        await this.#downloadTo(folder);
        // A client that knew the debugger's address could use it unseen, even after its session.
        return { ...host.granted.capabilities, ...granted, [key]: {}, 'se:cdp': host.cdp };
      },
      onSocket: () => contexts.suspect('the session opened a CDP socket'),
      remove,
      save: (sessionId) => this.#save(driver.save?.(sessionId), host, folder),
      leave: async () => {
        contexts.close();
        await Promise.all([driver.leave?.(), this.#hostDriver?.leave?.()]);
      },
      keptBy: () => (isKept ? this : undefined),
    };
  }

  #save(own: Saved | undefined, host: Host, downloadFolder: string | undefined): Saved | undefined {
    const hostDriver = this.#hostDriver?.save?.(host.granted.id);
    if (!own || !hostDriver) return undefined;
    return {
      ...own,
      ...KEPT.of({ host, hostDriver, downloadFolder }),
      ...CONTEXT.of(this.#contexts.save()),
      ...REMAINS.of({ dirs: [own, hostDriver].flatMap((saved) => REMAINS.in(saved)?.dirs ?? []) }),
    };
  }

  async #downloadTo(downloadPath: string | undefined): Promise<void> {
    if (downloadPath === undefined) return;
    await this.#contexts.send('Browser.setDownloadBehavior', { behavior: 'allow', downloadPath });
  }

  async #dispose(): Promise<void> {
    const disposed = this.#contexts.dispose().then(
      () => '',
      (error: unknown) => messageOf(error),
    );
    const failure = (await within(systemClock, DISPOSE_LIMIT_MS, disposed)) ?? 'it does not answer';
    if (failure) this.#contexts.suspect(`its context could not be closed: ${failure}`);
  }

  async #close(): Promise<void> {
    const { doubt } = this.#contexts;
    if (doubt) this.#logger.info(`A kept browser is closed, because ${doubt}`);
    this.#contexts.close();
    await this.#hostDriver?.remove();
  }
}

/** A quit does, and so does closing the last window. */
function endsSession(request: HttpRequest, reply: HttpResponse): boolean {
  if (isQuit(request)) return reply.status === 200;
  return commandName(request.method, request.path) === 'Close Window' && closedLastWindow(reply);
}

const isShell = ({ granted }: Host) => granted.capabilities.browserName === HEADLESS_SHELL;

/** Where a browser of the session's own would download to. */
function downloadFolderOf({ capabilities, dir }: LaunchedDriver, host: Host): string | undefined {
  const option = findUnsafeOptions(capabilities).find(({ name }) => name === 'download.default_directory');
  return textOf(option?.value) || (isShell(host) ? dir : join(homedir(), 'Downloads'));
}
