import { Contents, type HttpRequest, type HttpResponse, jsonRequest, jsonResponse } from '@wdgrid/http';
import { objectOf, parseBoundedJson, readJsonBody, textOf, valueIn, WebDriverError } from '@wdgrid/webdriver';
import { GridSession } from '../grid-commands/grid-session.js';
import { type Saved, savedPart } from '../take-over/saved.js';
import { type Send, translationOf } from './json-wire-commands.js';

/** Of a command that is translated, and of its reply. */
const MAX_BYTES = 64 * 1024 * 1024;
const IN_SESSION = /^(\/session\/[^/]+)(.*)$/;

const UNKNOWN_ERROR = 13;
const STATUS_BY_ERROR = new Map(
  Object.entries({
    'invalid session id': 6,
    'no such element': 7,
    'no such frame': 8,
    'unknown command': 9,
    'stale element reference': 10,
    'element not interactable': 11,
    'invalid element state': 12,
    'javascript error': 17,
    timeout: 21,
    'no such window': 23,
    'invalid cookie domain': 24,
    'unable to set cookie': 25,
    'unexpected alert open': 26,
    'no such alert': 27,
    'script timeout': 28,
    'invalid selector': 32,
    'move target out of bounds': 34,
  }),
);

/** Ends a translation early: the reply to this step is the command's. */
class FinalReply extends Error {
  readonly reply: HttpResponse;

  constructor(reply: HttpResponse) {
    super('The reply is passed on as it is');
    this.reply = reply;
  }
}

const JSON_WIRE = savedPart<true>('jsonWire');

export const isOfJsonWire = (saved: Saved) => JSON_WIRE.in(saved) === true;

/** The session of a client that sent only `desiredCapabilities`, and so may go on in the JSON Wire Protocol. */
export class JsonWireSession extends GridSession {
  override async execute(request: HttpRequest): Promise<HttpResponse> {
    const reply = await this.#translated(request).catch((error: unknown) => {
      if (error instanceof FinalReply) return error.reply;
      throw error;
    });
    if (reply.status < 400) return reply;
    // Without a number in `status`, wd would take the error for the command's result.
    const value = valueIn(await Contents.toBytes(reply, MAX_BYTES));
    return jsonResponse(
      { status: STATUS_BY_ERROR.get(textOf(value.error)) ?? UNKNOWN_ERROR, value },
      reply.status,
    );
  }

  override save(): Saved | undefined {
    const saved = super.save();
    return saved && { ...saved, ...JSON_WIRE.of(true) };
  }

  async #translated(request: HttpRequest): Promise<HttpResponse> {
    const [, session = '', path = ''] = IN_SESSION.exec(request.path) ?? [];
    if (request.method === 'GET' && path === '') return jsonResponse({ value: this.capabilities });
    const translation = translationOf(request.method, path);
    if (!translation) return super.execute(request);

    const send: Send = async (to, body) => {
      const reply = await super.execute(
        jsonRequest(body ? 'POST' : 'GET', session + to, body, request.signal),
      );
      if (reply.status >= 400) throw new FinalReply(reply);
      return valueOfStep(reply);
    };
    const isEmpty = request.content instanceof Uint8Array && request.content.length === 0;
    const body = isEmpty ? {} : objectOf(await readJsonBody(Contents.toBytes(request, MAX_BYTES)));
    return jsonResponse({ value: (await translation(send, body)) ?? null });
  }
}

async function valueOfStep(reply: HttpResponse): Promise<unknown> {
  const bytes = await Contents.toBytes(reply, MAX_BYTES);
  try {
    // A script may return any number of values, so only their size is limited.
    return objectOf(parseBoundedJson(bytes, MAX_BYTES)).value;
  } catch (error) {
    // Only a script's result is nested past the reader's limit, and that is the same in both protocols.
    throw error instanceof WebDriverError ? new FinalReply(reply) : error;
  }
}
