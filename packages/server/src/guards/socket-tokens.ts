import { createHmac, scryptSync } from 'node:crypto';
import { type Caller, OPERATOR } from '@wdgrid/engine';
import { matchesAny } from '@wdgrid/http';

/** Tokens that open one session's WebSockets, at any gateway of the grid. A team's starts with its name and a tilde. */
export class SocketTokens {
  readonly #secret: string | undefined;
  readonly #hashesOf: (team: string) => readonly string[];
  readonly #keys = new Map<string, Buffer>();

  /** A team's are derived from its own tokens too, and end with those. */
  constructor(secret: string | undefined, hashesOf: (team: string) => readonly string[]) {
    this.#secret = secret;
    this.#hashesOf = hashesOf;
  }

  tokenFor(caller: Caller, sessionId: string): string {
    // During a rotation, the last is the one that stays.
    return this.#validFor(caller, sessionId).at(-1) ?? '';
  }

  /** Nothing if it is none of this session's. */
  callerOf(token: string, sessionId: string): Caller | undefined {
    const caller = /^(.+)~/.exec(token)?.[1] ?? OPERATOR;
    return matchesAny(this.#validFor(caller, sessionId))(token) ? caller : undefined;
  }

  #validFor(caller: Caller, sessionId: string): string[] {
    if (caller === OPERATOR) return this.#secret === undefined ? [] : [this.#sign(this.#secret, sessionId)];
    const hashes = this.#hashesOf(caller);
    return hashes.map((hash) => `${caller}~${this.#sign(this.#secret ?? hash, `${hash}\n${sessionId}`)}`);
  }

  /** The slow hash keeps a leaked token from giving away the secret. */
  #sign(secret: string, text: string): string {
    const key = this.#keys.get(secret) ?? scryptSync(secret, 'wdgrid socket token', 32);
    this.#keys.set(secret, key);
    return createHmac('sha256', key).update(text).digest('base64url');
  }
}
