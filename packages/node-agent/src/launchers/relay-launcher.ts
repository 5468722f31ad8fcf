import { proxyFromEnv } from '@wdgrid/http';
import { type Capabilities, messageOf, redactText } from '@wdgrid/webdriver';
import { Endpoint } from '../endpoint/endpoint.js';
import { REMAINS } from '../take-over/remains.js';
import type { Saved } from '../take-over/saved.js';
import type { LaunchedDriver, ResumingLauncher } from './launcher.js';

const STATUS_LIMIT_MS = 10_000;

export interface RelayOptions {
  readonly url: string;
  readonly statusEndpoint?: string;
}

/** Gives every session the same endpoint, which someone else runs, such as Appium. */
export class RelayLauncher implements ResumingLauncher {
  /** Devices and emulators are slow to start. */
  readonly startLimitMs = 15 * 60_000;
  readonly quitLimitMs = 4_000;
  readonly isShared = true;
  readonly #endpoint: Endpoint;
  readonly #url: string;
  readonly #statusPath: string;

  constructor({ url, statusEndpoint = '' }: RelayOptions) {
    this.#endpoint = new Endpoint(url, proxyFromEnv);
    this.#url = url;
    this.#statusPath = statusEndpoint.replace(/^\/?/, '/');
  }

  async launch(capabilities: Capabilities, signal: AbortSignal): Promise<LaunchedDriver> {
    signal.throwIfAborted();
    return { ...this.resume(), capabilities };
  }

  /** Its credentials may have changed. */
  canResume(saved: Saved): boolean {
    const { remote } = REMAINS.in(saved) ?? {};
    return (
      remote !== undefined &&
      Object.assign(new URL(remote.url), { username: '', password: '' }).href === this.#endpoint.url.href
    );
  }

  resume(): LaunchedDriver {
    let saved: Saved | undefined;
    return {
      endpoint: this.#endpoint,
      capabilities: {},
      remove: async () => {},
      save: (sessionId) => {
        saved ??= REMAINS.of({ remote: { url: this.#url, sessionId } });
        return saved;
      },
    };
  }

  async checkHealth(): Promise<string | undefined> {
    const { url } = this.#endpoint;
    const proxy = proxyFromEnv(url);
    const subject = redactText(
      `${this.#statusPath} of the relay at ${url}${proxy ? `, through the proxy ${proxy.host},` : ''}`,
    );
    return this.#endpoint.ask('GET', this.#statusPath, STATUS_LIMIT_MS).then(
      (status) => (status === 200 ? undefined : `${subject} answered ${status}`),
      (error: unknown) => `${subject} did not answer: ${messageOf(error)}`,
    );
  }

  close(): Promise<void> {
    return this.#endpoint.close();
  }
}
