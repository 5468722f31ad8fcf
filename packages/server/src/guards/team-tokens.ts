import { hashOfToken, type TeamSettings } from '@wdgrid/config';

/** Knows which team a token is of. Only hashes are compared, so the time of a look-up says nothing of a token. */
export class TeamTokens {
  readonly teams: readonly TeamSettings[];
  readonly #byHash: ReadonlyMap<string, string>;

  constructor(teams: readonly TeamSettings[]) {
    this.teams = teams;
    this.#byHash = new Map(teams.flatMap(({ name, hashes }) => hashes.map((hash) => [hash, name])));
  }

  /** Takes the value of an Authorization header: the token as Bearer, or as the password under the team's name. */
  teamOf(authorization: string | undefined): string | undefined {
    if (this.#byHash.size === 0) return undefined;
    const [, scheme = '', value = ''] = /^(\w+) +(.+)$/.exec(authorization ?? '') ?? [];
    if (/^bearer$/i.test(scheme)) return this.#byHash.get(hashOfToken(value));
    const login = /^basic$/i.test(scheme) ? Buffer.from(value, 'base64').toString() : '';
    const [, name, token = ''] = /^([^:]*):(.*)$/s.exec(login) ?? [];
    return name !== undefined && this.#byHash.get(hashOfToken(token)) === name ? name : undefined;
  }

  hashesOf(team: string): readonly string[] {
    return this.teams.find(({ name }) => name === team)?.hashes ?? [];
  }
}
