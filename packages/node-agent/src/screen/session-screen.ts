import { type HttpRequest, HttpResponse } from '@wdgrid/http';
import { SCREEN_COMMAND, SCREEN_FRAME_HEADER, systemClock, within } from '@wdgrid/proto';
import {
  commandName,
  commandPath,
  isInteraction,
  isNavigation,
  objectIn,
  textOf,
  WebDriverError,
} from '@wdgrid/webdriver';
import { type Resumption, type Saved, savedPart } from '../take-over/saved.js';
import type { Screencast, ScreencastOptions } from './screencast.js';
import type { VideoRecorder } from './video-recorder.js';

/** How long a watcher waits for a frame, and how long the screencast outlasts the last watcher. */
const [WATCH_LIMIT_MS, LINGER_MS] = [2_000, 3_000];
const MAX_WATCHERS = 32;
/** How long a session's end waits for its last frame, and for its only one. */
const [LAST_FRAME_MS, ONLY_FRAME_MS] = [500, 3_000];
/** How long a session's end waits for a gateway to take its last evidence and frames, so that a story told next has them. */
export const DELIVERY_LIMIT_MS = 1_000;

const SCREEN = savedPart<{ readonly window: string | undefined }>('screen');

export const isWatching = ({ method, path }: HttpRequest) =>
  method === 'GET' && path.endsWith(SCREEN_COMMAND) && commandPath(path) === SCREEN_COMMAND;

export interface SessionScreenOptions {
  readonly frameRate: number;
  readonly resumption?: Resumption | undefined;
  /** Absent unless the session is recorded. */
  readonly recorder: VideoRecorder | undefined;
  /** Absent if the browser offers no way in. */
  readonly open: ((options: ScreencastOptions) => Screencast) | undefined;
}

/** A session's screen, for its video and for those who watch it. Without either, it has no connection to the browser. */
export class SessionScreen {
  readonly #options: SessionScreenOptions;
  readonly #watchers = new Set<() => void>();
  #screencast: Screencast | undefined;
  #window: string | undefined;
  #latest: Buffer | undefined;
  #number = 0;
  #linger: NodeJS.Timeout | undefined;
  #finished: Promise<void> | undefined;

  constructor(options: SessionScreenOptions) {
    this.#options = options;
    this.#window = SCREEN.in(options.resumption?.saved ?? {})?.window;
    if (!options.open) options.recorder?.end('the browser offers neither CDP nor BiDi');
    else if (options.recorder?.hasEnded === false) this.#connect();
  }

  /** Follows the test from window to window. */
  execute(request: HttpRequest, send: () => Promise<HttpResponse>): Promise<HttpResponse> {
    const { method, path, content } = request;
    const command = this.#screencast || path.endsWith('/window') ? (commandName(method, path) ?? '') : '';
    if (isInteraction(command) || isNavigation(command)) this.#screencast?.show(this.#window);
    if (command !== 'Switch To Window' || !(content instanceof Uint8Array)) return send();
    return send().then((reply) => {
      if (reply.status !== 200) return reply;
      const { handle, name } = objectIn(content);
      this.#window = textOf(handle ?? name);
      this.#screencast?.show(this.#window);
      return reply;
    });
  }

  /** Answers with the first frame after the one whose number the request gives, or with 204 if none comes soon. */
  async watch({ query }: HttpRequest): Promise<HttpResponse> {
    if (!this.#options.open)
      throw new WebDriverError(
        'unsupported operation',
        'This browser cannot be watched: it needs CDP, or BiDi, which Firefox has unless evidence is off',
      );
    if (this.#watchers.size >= MAX_WATCHERS)
      throw new WebDriverError('unknown error', `${MAX_WATCHERS} people are watching this session already`);
    this.#connect();
    const hasNews = () => this.#latest !== undefined && this.#number !== Number(query.get('after'));
    if (!hasNews() && !this.#finished) await this.#nextFrame();
    clearTimeout(this.#linger);
    this.#linger = setTimeout(() => this.#disconnectIfUnused(), LINGER_MS).unref();
    return hasNews()
      ? new HttpResponse(200, {
          headers: { [SCREEN_FRAME_HEADER]: String(this.#number) },
          content: this.#latest,
        })
      : new HttpResponse(204);
  }

  /** Call it before the browser is told to quit. */
  finish(): Promise<void> {
    const { recorder } = this.#options;
    this.#finished ??= (async () => {
      const refreshed = recorder && !recorder.hasEnded ? this.#screencast?.refresh() : undefined;
      if (refreshed)
        await within(systemClock, recorder?.hasFrames ? LAST_FRAME_MS : ONLY_FRAME_MS, refreshed);
      recorder?.end(recorder.hasFrames ? undefined : 'the browser gave no picture');
      this.#disconnect();
    })();
    return this.#finished;
  }

  /** Resolves when a gateway has the whole video, unless that takes long. */
  async delivered(): Promise<void> {
    const delivery = this.#options.recorder?.delivered();
    if (delivery) await within(systemClock, DELIVERY_LIMIT_MS, delivery);
  }

  save(): Saved {
    return { ...SCREEN.of({ window: this.#window }), ...this.#options.recorder?.save() };
  }

  /** For a session that goes on. Call `save` first. */
  leave(): Promise<void> {
    this.#finished ??= Promise.resolve();
    this.#options.recorder?.end();
    this.#disconnect();
    return this.delivered();
  }

  async #nextFrame(): Promise<void> {
    let wake = () => {};
    const woken = new Promise<void>((resolve) => {
      wake = resolve;
    });
    this.#watchers.add(wake);
    await within(systemClock, WATCH_LIMIT_MS, woken);
    this.#watchers.delete(wake);
  }

  #connect(): void {
    const { open, recorder, frameRate } = this.#options;
    if (this.#screencast || this.#finished || !open) return;
    const screencast = open({
      intervalMs: () => Math.max(1_000 / frameRate, recorder?.delayMs ?? 0),
      onFrame: (jpeg) => {
        [this.#latest, this.#number] = [jpeg, this.#number + 1];
        recorder?.add(jpeg);
        for (const wake of this.#watchers) wake();
      },
      onLost: (cause) => {
        if (this.#screencast !== screencast) return;
        // A browser that has gone is the session's ending, and no loss of video.
        recorder?.end(recorder.hasFrames ? undefined : cause);
        this.#disconnect();
      },
    });
    this.#screencast = screencast;
    screencast.show(this.#window);
  }

  #disconnectIfUnused(): void {
    if (this.#watchers.size === 0 && this.#options.recorder?.hasEnded !== false) this.#disconnect();
  }

  #disconnect(): void {
    this.#screencast?.close();
    [this.#screencast, this.#latest] = [undefined, undefined];
    for (const wake of this.#watchers) wake();
  }
}
