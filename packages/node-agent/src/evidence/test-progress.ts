import { createHash } from 'node:crypto';
import {
  describeLocator,
  ELEMENT_KEY,
  isInteraction,
  isNavigation,
  isSearch,
  OpenError,
  objectOf,
  scriptTarget,
  textOf,
} from '@wdgrid/webdriver';
import { RepeatedReads, type Repetition } from './repeated-reads.js';
import type { Origin, Place, Step } from './step.js';

const ELEMENT_IN_PATH = /^\/(?:element|shadow)\/([^/]+)\//;
const ELEMENT_IN_JSON = new RegExp(`"${ELEMENT_KEY}":\\s*"([^"]{1,200})"`);
const MAX_ELEMENTS = 2_000;
const MAX_LOCATOR_LENGTH = 2_000;
const MAX_FRAME_DEPTH = 20;
const MAX_ANSWER_LENGTH = 200;
const READS = /^(?:Find |Is Element |Get (?:Element|Title|Current URL|Window Handles)|Execute Script)/;

/** A command and its reply, as far as they were small enough to read. */
export interface Exchange {
  readonly command: string;
  /** After `/session/{id}`. */
  readonly path: string;
  readonly body: Record<string, unknown>;
  readonly error: string | undefined;
  /** The reply's. Undefined if it was not read. */
  readonly value: unknown;
  /** For a command over BiDi. */
  readonly context?: string;
}

/** What a test is failing at, as far as its commands show. */
export type Failure = { readonly step: Step; readonly repetition?: Repetition };

export interface SavedProgress {
  readonly place: Place;
  readonly lastClick: Step | undefined;
  readonly openError: Step | undefined;
}

/** Follows a test through its commands: where it is, which locator gave it which element, and what it is stuck on. */
export class TestProgress {
  place: Place = { window: undefined, frames: [] };
  lastClick: Step | undefined;
  readonly #error = new OpenError<Step>();
  readonly #reads = new RepeatedReads();
  readonly #origins = new Map<string, Origin>();

  constructor(saved?: SavedProgress) {
    if (!saved) return;
    ({ place: this.place, lastClick: this.lastClick } = saved);
    // An empty list counts as an error only when it is repeated.
    if (saved.openError) for (const step of [saved.openError, saved.openError]) this.#error.note(step);
  }

  save(): SavedProgress {
    return { place: this.place, lastClick: this.lastClick, openError: this.#error.last };
  }

  get failure(): Failure | undefined {
    const [step, repetition] = [this.#error.last, this.#reads.stalled];
    if (repetition && repetition.step.time > (step?.time ?? 0)) return { step: repetition.step, repetition };
    return step && { step };
  }

  note(exchange: Exchange): Step {
    const { command, path, body, error, value, context } = exchange;
    if (context !== undefined) this.place = { window: undefined, frames: [], context };
    const step = this.#stepOf(exchange);
    this.#error.note(step);
    if (isInteraction(command) || isNavigation(command) || step.foundNothing || (error && step.origin))
      this.#reads.clear();
    if (error !== undefined) return step;

    if (isSearch(command) && step.origin) this.#remember([value].flat(), step.origin);
    if (command === 'Element Click') this.lastClick = step;
    if (isNavigation(command)) this.lastClick = undefined;
    // A script that returns nothing is an action, which a test may well repeat.
    if (
      READS.test(command) &&
      !step.foundNothing &&
      value !== undefined &&
      (value !== null || command !== 'Execute Script')
    )
      this.#reads.note(digestOf([command, path, body]), answerOf(value), step);
    this.place = placeAfter(command, body, this.place);
    return step;
  }

  #stepOf({ command, path, body, error, value }: Exchange): Step {
    const inPath = ELEMENT_IN_PATH.exec(path)?.[1];
    const common = {
      command: questionIn(body.script) ?? command,
      error,
      time: Date.now(),
      place: this.place,
    };
    if (!isSearch(command)) {
      const element =
        inPath ?? ELEMENT_IN_JSON.exec(JSON.stringify(body.args ?? body.actions ?? body.id ?? null))?.[1];
      const target =
        command === 'Navigate To' ? textOf(body.url).slice(0, MAX_LOCATOR_LENGTH) : scriptTarget(body.script);
      return { ...common, target, element, origin: this.#origins.get(element ?? '') };
    }
    const locator = { using: textOf(body.using), value: textOf(body.value) };
    const isUsable = locator.value !== '' && locator.value.length <= MAX_LOCATOR_LENGTH;
    const isStaleScope = error === 'stale element reference';
    return {
      ...common,
      target: describeLocator(body.using, body.value).slice(0, MAX_LOCATOR_LENGTH),
      foundNothing: Array.isArray(value) && value.length === 0 ? true : undefined,
      element: isStaleScope ? inPath : undefined,
      origin: isStaleScope
        ? this.#origins.get(inPath ?? '')
        : isUsable
          ? { locator, scope: inPath }
          : undefined,
    };
  }

  #remember(found: readonly unknown[], origin: Origin): void {
    for (const reference of found.slice(0, MAX_ELEMENTS / 2)) {
      const { [ELEMENT_KEY]: id, sharedId } = objectOf(reference);
      this.#origins.delete(textOf(id ?? sharedId));
      if (id ?? sharedId) this.#origins.set(textOf(id ?? sharedId), origin);
    }
    for (const oldest of this.#origins.keys()) {
      if (this.#origins.size <= MAX_ELEMENTS) break;
      this.#origins.delete(oldest);
    }
  }
}

/** W3C has no such commands, so clients send a script: Selenium's long one, or one of their own. */
function questionIn(script: unknown): string | undefined {
  if (typeof script !== 'string') return undefined;
  if (script.includes('isElementClickable')) return 'Is Element Clickable';
  const asksIfDisplayed =
    script.length > 2_000 ? script.includes('opacity') : /isDisplayed|checkVisibility/.test(script);
  return asksIfDisplayed ? 'Is Element Displayed' : undefined;
}

const digestOf = (value: unknown) => createHash('sha1').update(JSON.stringify(value)).digest('base64');

function answerOf(value: unknown): string {
  const json = JSON.stringify(value);
  return json.length <= MAX_ANSWER_LENGTH ? json : digestOf(json);
}

function placeAfter(command: string, { handle, name, id }: Record<string, unknown>, place: Place): Place {
  if (command === 'Switch To Window') return { window: textOf(handle ?? name), frames: [] };
  const isAtTop = command === 'Switch To Frame' ? id === null : isNavigation(command);
  if (isAtTop) return { ...place, frames: [] };
  if (command === 'Switch To Parent Frame') return { ...place, frames: place.frames.slice(0, -1) };
  if (command !== 'Switch To Frame') return place;
  const frame = typeof id === 'number' ? id : textOf(objectOf(id)[ELEMENT_KEY]);
  return { ...place, frames: [...place.frames, frame].slice(0, MAX_FRAME_DEPTH) };
}
