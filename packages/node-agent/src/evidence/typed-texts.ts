import { objectOf, textOf } from '@wdgrid/webdriver';
import { listOf } from '../observers/protocol-socket.js';
import { MIN_PRIVATE_LENGTH } from '../page-script/private-texts.js';

const MAX_TEXTS = 500;
const MAX_LENGTH = 1_000;
/** WebDriver's codes for Enter, Tab and the other keys that type nothing. */
const SPECIAL_KEYS = /[\ue000-\ue05d\r\n\t]+/;

/** What a test has typed or set as a cookie, so that it can be masked where a page repeats it. */
export class TypedTexts {
  readonly #texts: Set<string>;
  #sorted: string[] | undefined;
  /** Some tests send one key at a time. */
  #run = { into: '', text: '' };

  constructor(earlier: readonly string[] = []) {
    this.#texts = new Set(earlier);
  }

  /** Longest first, so that no part of one is left. */
  get all(): readonly string[] {
    this.#sorted ??= [...this.#texts].sort((a, b) => b.length - a.length);
    return this.#sorted;
  }

  note(command: string, path: string, { text, actions, cookie }: Record<string, unknown>): void {
    if (command === 'Add Cookie') this.#add(textOf(objectOf(cookie).value));
    const keys = listOf(actions)
      .flatMap((source) => listOf(source.actions))
      .flatMap(({ type, value }) => (type === 'keyDown' ? textOf(value) : []));
    const typed = textOf(text) + keys.join('');
    if (typed === '') return;
    const before = this.#run.into === path && typed.length < MIN_PRIVATE_LENGTH ? this.#run.text : '';
    this.#run = { into: path, text: (before + typed).slice(-MAX_LENGTH) };
    for (const part of (before + typed).split(SPECIAL_KEYS, MAX_TEXTS)) this.#add(part.trim());
  }

  #add(whole: string): void {
    if (whole.length < MIN_PRIVATE_LENGTH) return;
    const text = Buffer.from(whole.slice(0, MAX_LENGTH)).toString();
    for (const form of [text, encodeURIComponent(text), encodeURI(text), JSON.stringify(text).slice(1, -1)]) {
      this.#texts.delete(form);
      this.#texts.add(form);
    }
    for (const oldest of this.#texts) if (this.#texts.size > MAX_TEXTS) this.#texts.delete(oldest);
    this.#sorted = undefined;
  }
}
