import { setTimeout as sleep } from 'node:timers/promises';
import { objectOf, textOf } from '@wdgrid/webdriver';
import { listOf, type Params, ProtocolSocket } from '../../observers/protocol-socket.js';
import { clearClipboards } from './clipboards.js';

const POLL_MS = 10;
/** As in a browser that a driver has just launched. */
const FIRST_URL = 'data:,';
/** Such a page can change the settings of the profile, which each context inherits. */
const SETTINGS_PAGE = /^(?:chrome|edge|devtools|chrome-extension):/;

/** A browser undoes these when the connection that made them ends. */
const SETTING = /^Browser\.(?:\w+Permissions?|setDownloadBehavior)$/;
const MAX_SETTINGS = 1_000;

export interface SavedContext {
  readonly id: string;
  readonly settings: readonly (readonly [method: string, params: Params])[];
}

/** Opens one context at a time in a Chromium browser, and watches for anything that happens outside it. */
export class BrowserContexts {
  /** Resolves with the cause when the browser has gone. */
  readonly lost: Promise<string>;
  /** The first reason to think that the browser is no longer as it was launched. */
  doubt: string | undefined;
  readonly #socket: ProtocolSocket;
  #onLost: (cause: string) => void = () => {};
  #firstWindow: Params | undefined;
  #id = '';
  readonly #settings = new Map<string, SavedContext['settings'][number]>();

  constructor() {
    this.lost = new Promise((resolve) => {
      this.#onLost = resolve;
    });
    this.#socket = new ProtocolSocket({
      wants: (method) => method === 'Target.targetCreated' || method === 'Target.targetInfoChanged',
      onEvent: (_method, { targetInfo }) => this.#check(objectOf(targetInfo)),
      onOversized: () => this.suspect('a page had a URL too long to check'),
      onFlood: () => {},
      onLost: (cause) => {
        this.suspect(cause);
        this.#onLost(cause);
      },
    });
  }

  suspect(doubt: string): void {
    this.doubt ??= doubt;
  }

  connect(url: Promise<string>): Promise<void> {
    return this.#socket.connect(url);
  }

  /** Afterwards the browser's only window is one in a fresh context, placed as its first window was. `close` ends the wait. */
  async open(): Promise<void> {
    const isFirst = this.#firstWindow === undefined;
    const earlier = listOf((await this.#socket.send('Target.getTargets')).targetInfos).filter(isPage);
    if (!isFirst && earlier.length > 0) throw new Error('a window has outlived its context');
    this.#firstWindow ??= objectOf((await this.#windowOf(earlier[0]?.targetId)).bounds);

    this.#settings.clear();
    this.#id = textOf((await this.#socket.send('Target.createBrowserContext')).browserContextId);
    const { windowState, ...place } = this.#firstWindow;
    const { targetId } = await this.send('Target.createTarget', {
      ...place,
      url: FIRST_URL,
      newWindow: true,
    });
    if (windowState !== 'normal') {
      const { windowId } = await this.#windowOf(targetId);
      await this.#socket.send('Browser.setWindowBounds', { windowId, bounds: { windowState } });
    }
    await (isFirst ? this.#closeAndWatch(earlier) : this.#clearClipboards(targetId));
  }

  /** For a command that would go to the browser's own profile unless it names the context. */
  async send(method: string, params: Params): Promise<Params> {
    const result = await this.#socket.send(method, { browserContextId: this.#id, ...params });
    if (SETTING.test(method)) this.#remember(method, params);
    return result;
  }

  save(): SavedContext {
    return { id: this.#id, settings: [...this.#settings.values()] };
  }

  /** In place of `connect` and `open`, for the context of a session that is taken over. */
  async resume(url: string, { id, settings }: SavedContext): Promise<void> {
    this.#id = id;
    this.suspect('nobody watched it while its session was taken over');
    for (const [method, params] of settings) this.#remember(method, params);
    await this.#socket.connect(Promise.resolve(url));
    for (const [method, params] of settings)
      await this.#socket.post(method, { browserContextId: id, ...params });
  }

  /** Closes the context's windows, and drops all that it has stored. */
  async dispose(): Promise<void> {
    await this.send('Target.disposeBrowserContext', {});
    const { browserContextIds } = await this.#socket.send('Target.getBrowserContexts');
    if (listOf(browserContextIds).length > 0) this.suspect('the session made a context of its own');
  }

  close(): void {
    this.#socket.close();
  }

  #remember(method: string, params: Params): void {
    const key = JSON.stringify([method, params]);
    this.#settings.delete(key);
    if (this.#settings.size < MAX_SETTINGS) this.#settings.set(key, [method, params]);
  }

  #windowOf(targetId: unknown): Promise<Params> {
    return this.#socket.send('Browser.getWindowForTarget', { targetId });
  }

  async #closeAndWatch(pages: readonly Params[]): Promise<void> {
    for (const { targetId } of pages) await this.#socket.send('Target.closeTarget', { targetId });
    // The reply comes before the window has gone.
    const isOutside = (target: Params) => isPage(target) && target.browserContextId !== this.#id;
    while (listOf((await this.#socket.send('Target.getTargets')).targetInfos).some(isOutside))
      await sleep(POLL_MS);
    await this.#socket.send('Target.setDiscoverTargets', { discover: true, filter: [{ type: 'page' }] });
  }

  async #clearClipboards(targetId: unknown): Promise<void> {
    const { sessionId } = await this.#socket.send('Target.attachToTarget', { targetId, flatten: true });
    await clearClipboards(
      (method, params) => this.#socket.send(method, params, textOf(sessionId)),
      FIRST_URL,
    );
    await this.#socket.send('Target.detachFromTarget', { sessionId });
  }

  #check({ url, browserContextId }: Params): void {
    if (browserContextId !== this.#id) this.suspect('the session opened a page outside its context');
    else if (SETTINGS_PAGE.test(textOf(url)))
      this.suspect("the session opened one of the browser's own pages");
  }
}

const isPage = ({ type }: Params) => type === 'page';
