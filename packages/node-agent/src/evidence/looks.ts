import { systemClock, within } from '@wdgrid/proto';
import type { Observation, PageObserver } from '../observers/page-observer.js';
import { type LookOrder, PageLook } from './look.js';
import { PageScript } from './page-script.js';
import type { SessionRecord } from './session-record.js';
import type { TypedTexts } from './typed-texts.js';

/** How long a look may hold up a command, and how many a session gets. Its last look is not counted. */
const LIMITS = {
  failure: { ms: 2_000, count: 20 },
  action: { ms: 2_000, count: 500 },
  end: { ms: 1_000, count: 20 },
};

/** Each process that has the session numbers its looks in a range of its own. */
const LOOKS_A_PROCESS = 1_000;

export type LookCounts = Record<keyof typeof LIMITS, number>;

type Order = Omit<LookOrder, 'number' | 'blocked'> & { readonly isLast?: boolean };

/** Takes one session's looks, within their limits. */
export class Looks {
  readonly #observer: PageObserver;
  readonly #source: string;
  readonly #record: SessionRecord;
  readonly #typed: TypedTexts;
  readonly #blocked = new Map<string, string>();
  readonly #counts = { failure: 0, action: 0, end: 0 };
  #number = 0;
  /** The browser has yet to answer an earlier look, so no command waits for it again. */
  #isBehind = false;

  constructor(observer: PageObserver, source: string, record: SessionRecord, typed: TypedTexts) {
    this.#observer = observer;
    this.#source = source;
    this.#record = record;
    this.#typed = typed;
  }

  get counts(): LookCounts {
    return { ...this.#counts };
  }

  /** For a session that is taken over for this many times. */
  resume(counts: LookCounts, takeOvers: number): void {
    Object.assign(this.#counts, counts);
    this.#number = takeOvers * LOOKS_A_PROCESS;
  }

  /** A window that shows a dialog or has crashed answers nothing. */
  note({ window = '', dialog, crash, navigation, windowChange }: Observation): void {
    if (dialog?.outcome === '') this.#blocked.set(window, 'a dialog is open');
    else if (crash) this.#blocked.set(window, 'its renderer has crashed');
    else if (dialog || windowChange || navigation?.inFrame === false) this.#blocked.delete(window);
    if (navigation?.inFrame === false || dialog?.outcome) this.#isBehind = false;
  }

  /** Never rejects. */
  async take({ isLast, ...order }: Order): Promise<void> {
    const { reason } = order;
    const limits = LIMITS[reason];
    const count = ++this.#counts[reason];
    if (count > limits.count && !isLast) {
      if (count === limits.count + 1)
        this.#record.add({
          gap: { dropped: 0, reason: `a session keeps ${limits.count} looks for the reason "${reason}"` },
        });
      return;
    }
    if (reason !== 'action') this.#observer.reportPending();
    const script = new PageScript(this.#observer, this.#source, this.#typed.all);
    const page = new PageLook(this.#observer, script, {
      ...order,
      number: ++this.#number,
      blocked: this.#blocked,
    });
    const limitMs = this.#isBehind ? 0 : limits.ms;
    this.#isBehind = true;
    const taken = page.take().then(() => {
      this.#isBehind = false;
    });
    await within(systemClock, limitMs, taken);
    const { look, artifacts } = page.result();
    if (reason !== 'action') this.#record.flush();
    this.#record.addLook(
      {
        time: page.time,
        window: page.window,
        look: { ...look, unresponsive: look.unresponsive && limitMs > 0 },
      },
      artifacts,
    );
  }
}
