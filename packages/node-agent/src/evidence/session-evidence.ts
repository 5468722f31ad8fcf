import type { HttpRequest, HttpResponse } from '@wdgrid/http';
import { DRIVER_MS_ATTRIBUTE, systemClock, within } from '@wdgrid/proto';
import {
  commandName,
  commandPath,
  isInteraction,
  isNavigation,
  messageOf,
  objectIn,
  objectOf,
  type ResultStatus,
  textOf,
} from '@wdgrid/webdriver';
import { BidiObserver } from '../observers/bidi/bidi-observer.js';
import type { ClientSubscription } from '../observers/bidi/subscriptions.js';
import type { PageObserver, Report } from '../observers/page-observer.js';
import { DELIVERY_LIMIT_MS } from '../screen/session-screen.js';
import { gapOf } from '../take-over/gap.js';
import { type Resumption, type Saved, savedPart } from '../take-over/saved.js';
import type { EvidenceOutbox } from './evidence-outbox.js';
import { type LookCounts, Looks } from './looks.js';
import { SessionRecord } from './session-record.js';
import type { Place, Step } from './step.js';
import { type Exchange, type SavedProgress, TestProgress } from './test-progress.js';
import { TypedTexts } from './typed-texts.js';

/** From the session's start, a navigation waits this long for the observer, so that its requests are seen. */
const ATTACH_LIMIT_MS = 2_000;
const MAX_READ_BYTES = 256 * 1024;

const TYPED = savedPart<readonly string[]>('typed');
const EVIDENCE = savedPart<{
  readonly progress: SavedProgress;
  readonly looks: LookCounts;
  readonly subscriptions: readonly ClientSubscription[] | undefined;
  readonly firstWindow: string | undefined;
  readonly hasActed: boolean;
  readonly isExamined: boolean;
  readonly owesLook: boolean;
}>('evidence');

export interface SessionEvidenceOptions {
  readonly resumption?: Resumption | undefined;
  readonly sessionId: string;
  /** Whether it looks after each action too. */
  readonly looksAtActions: boolean;
  readonly outbox: EvidenceOutbox;
  /** The bundle of `page-script/`. */
  readonly pageScript: string;
  observe(report: Report): PageObserver;
}

/** Gathers one session's evidence: it follows the test's commands, and decides when to look at the page. */
export class SessionEvidence {
  readonly observer: PageObserver;
  readonly record: SessionRecord;
  readonly #looksAtActions: boolean;
  readonly #typed: TypedTexts;
  readonly #progress: TestProgress;
  readonly #looks: Looks;
  #onTyped: () => void = () => {};
  #attaching: Promise<unknown> | undefined;
  #isAttached = false;
  #firstWindow: string | undefined;
  #hasActed = false;
  #examined: Step | undefined;
  /** The test has reported a failure, and the page has not been looked at for that. */
  #owesLook = false;
  #finished: Promise<void> | undefined;

  constructor({
    sessionId,
    looksAtActions,
    outbox,
    pageScript,
    observe,
    resumption,
  }: SessionEvidenceOptions) {
    const saved = resumption?.saved ?? {};
    this.#typed = new TypedTexts(TYPED.in(saved));
    this.#progress = new TestProgress(EVIDENCE.in(saved)?.progress);
    this.#looksAtActions = looksAtActions;
    this.record = new SessionRecord(sessionId, outbox, this.#typed, resumption?.count);
    this.observer = observe((observation) => {
      this.#looks.note(observation);
      // A browser that is quit hangs up, which is no loss.
      if (!this.#finished || !observation.gap) this.record.add(observation);
    });
    this.#looks = new Looks(this.observer, pageScript, this.record, this.#typed);
    if (resumption) this.#resume(resumption);
    this.#attaching = within(systemClock, ATTACH_LIMIT_MS, this.#attach()).then(() => {
      this.#attaching = undefined;
    });
  }

  async execute(request: HttpRequest, send: () => Promise<HttpResponse>): Promise<HttpResponse> {
    const [command = '', path] = [commandName(request.method, request.path), commandPath(request.path)];
    const body = jsonIn(request.content) ?? {};
    await this.before(command, path, body);
    const sentAt = performance.now();
    const reply = await send();
    reply.setAttribute(DRIVER_MS_ATTRIBUTE, performance.now() - sentAt);
    const value = jsonIn(reply.content)?.value;
    const error = reply.status >= 400 ? textOf(objectOf(value).error) : undefined;
    await this.after({ command, path, body, error, value }).ready;
    return reply;
  }

  /** Send the command when the result has resolved. */
  before(command: string, path: string, body: Record<string, unknown>): Promise<unknown> | undefined {
    const typed = this.#typed.all;
    this.#typed.note(command, path, body);
    if (this.#typed.all !== typed) this.#onTyped();
    if (command === 'Delete Session') return this.#finish();
    // A teardown may go to a blank page first.
    if (command === 'Close Window' || (command === 'Navigate To' && body.url === 'about:blank'))
      return this.#examineFailure(false) ?? this.#lastScreenshot(false);
    if (!isNavigation(command)) return undefined;
    // A wait may reload its page between tries.
    const isRetry =
      command === 'Refresh' &&
      this.#examined?.target === this.#progress.failure?.step.target &&
      this.#examined !== undefined;
    return this.#attaching ?? (isRetry ? undefined : this.#examineFailure(false));
  }

  /** Pass the reply on when `ready` has resolved. */
  after(exchange: Exchange): { step: Step; ready?: Promise<void> } {
    const { command, error } = exchange;
    const step = this.#progress.note(exchange);
    const isAction =
      isInteraction(command) || isNavigation(command) || /^(?:Accept|Dismiss) Alert$/.test(command);
    this.#hasActed ||= isAction && exchange.body.url !== 'about:blank';
    if (!isAction || !this.#looksAtActions || error !== undefined || !this.#isAttached || this.#finished)
      return { step };
    return {
      step,
      ready: this.#looks.take({ reason: 'action', place: this.#resolved(this.#progress.place) }),
    };
  }

  /** A failure gets a look before the page goes. Any other result makes the last look needless. */
  noteResult(status: ResultStatus): void {
    this.#owesLook = status === 'failed';
    if (this.#owesLook) return;
    this.#examined = this.#progress.failure?.step;
    this.#hasActed = false;
  }

  /** Takes the last look, has the browser stopped, and resolves when the evidence is handed over. */
  async stop(stopBrowser: () => Promise<void>): Promise<void> {
    await this.#finish();
    await Promise.all([stopBrowser(), this.delivered()]);
  }

  /** Resolves when a gateway has all that was recorded, unless that takes long. */
  delivered(): Promise<unknown> {
    return within(systemClock, DELIVERY_LIMIT_MS, this.record.delivered());
  }

  /** A later process must know what to mask, so this is called before the text reaches the page. */
  onTyped(listener: () => void): void {
    this.#onTyped = listener;
  }

  save(): Saved {
    return {
      ...TYPED.of(this.#typed.all),
      ...EVIDENCE.of({
        progress: this.#progress.save(),
        looks: this.#looks.counts,
        subscriptions:
          this.observer instanceof BidiObserver ? this.observer.subscriptions.saveClients() : undefined,
        firstWindow: this.#firstWindow,
        hasActed: this.#hasActed,
        isExamined: this.#examined === this.#progress.failure?.step,
        owesLook: this.#owesLook,
      }),
    };
  }

  /** Stops observing a session that goes on, and resolves when the evidence is handed over. */
  async leave(): Promise<void> {
    this.#finished ??= Promise.resolve();
    this.observer.reportPending();
    this.observer.close();
    this.record.flush();
    await this.delivered();
  }

  #resume(resumption: Resumption): void {
    this.record.add(gapOf(resumption, 'the page was not observed'));
    const saved = EVIDENCE.in(resumption.saved);
    if (!saved) return;
    ({ firstWindow: this.#firstWindow, hasActed: this.#hasActed, owesLook: this.#owesLook } = saved);
    if (saved.isExamined) this.#examined = this.#progress.failure?.step;
    this.#looks.resume(saved.looks, resumption.count);
    if (this.observer instanceof BidiObserver)
      this.observer.subscriptions.resumeClients(saved.subscriptions ?? []);
  }

  async #attach(): Promise<void> {
    try {
      await this.observer.attached;
      this.#firstWindow ??= (await this.observer.frames())[0]?.window;
      this.#isAttached = true;
    } catch (error) {
      if (!this.#finished)
        this.record.add({
          gap: { dropped: 0, reason: `the observer could not attach: ${messageOf(error)}` },
        });
      this.observer.close();
    }
  }

  #finish(): Promise<void> {
    this.#finished ??= (async () => {
      if (this.#attaching && (this.#progress.failure || this.#hasActed)) await this.#attaching;
      if (!this.#isAttached && !this.#attaching)
        this.record.add({ gap: { dropped: 0, reason: 'the observer never attached' } });
      await (this.#examineFailure(true) ?? this.#lastScreenshot(true));
      this.observer.close();
      this.record.flush();
    })();
    return this.#finished;
  }

  #examineFailure(isLast: boolean): Promise<void> | undefined {
    const { failure, lastClick } = this.#progress;
    const isNew = failure !== undefined && failure.step !== this.#examined;
    if (!(isNew || (this.#owesLook && this.#hasActed)) || !this.#isAttached) return undefined;
    this.#examined = failure?.step;
    [this.#hasActed, this.#owesLook] = [false, false];
    const { place } = isNew ? failure.step : this.#progress;
    const isSamePlace = JSON.stringify(lastClick?.place) === JSON.stringify(place);
    return this.#looks.take({
      reason: 'failure',
      place: this.#resolved(place),
      failure: isNew ? failure : undefined,
      lastClick: isSamePlace ? lastClick : undefined,
      isLast,
    });
  }

  /** A test's own assertion fails unseen, so this is all that will show of it. */
  #lastScreenshot(isLast: boolean): Promise<void> | undefined {
    if (!this.#hasActed || !this.#isAttached) return undefined;
    this.#hasActed = false;
    return this.#looks.take({ reason: 'end', place: this.#resolved(this.#progress.place), isLast });
  }

  #resolved(place: Place): Place {
    return { ...place, window: place.window ?? this.#firstWindow };
  }
}

const jsonIn = (content: HttpRequest['content']) =>
  content instanceof Uint8Array && content.length > 0 && content.length <= MAX_READ_BYTES
    ? objectIn(content)
    : undefined;
