import { readFile } from 'node:fs/promises';
import { messageOf } from '@wdgrid/webdriver';
import type { Config } from './settings/settings.js';
import { UsageError } from './usage-error.js';
import { hashesOfTokens, hashOfToken, type TeamSettings } from './values/team-values.js';

/** The teams, with the tokens that their files have now. Throws `UsageError` unless each token names one caller. */
export async function readTeams({ teams, tokens, username, password }: Config): Promise<TeamSettings[]> {
  const all = await Promise.all(teams.map(withTokenFile));
  const owners = new Map([...tokens, password ?? ''].map((token) => [hashOfToken(token), 'the operator']));
  for (const { name, hashes } of all) {
    if (name === username) throw new UsageError(`router.teams: ${name} is the operator's username`);
    for (const hash of new Set(hashes)) {
      if (owners.has(hash))
        throw new UsageError(`router.teams: ${name} has the same token as ${owners.get(hash)}`);
      owners.set(hash, name);
    }
  }
  return all;
}

async function withTokenFile(team: TeamSettings): Promise<TeamSettings> {
  const { name, tokenFile } = team;
  if (tokenFile === undefined) return team;
  try {
    const lines = (await readFile(tokenFile, 'utf8')).split('\n').filter((line) => line.trim() !== '');
    if (lines.length === 0) throw new Error('it is empty');
    return { ...team, hashes: hashesOfTokens(lines) };
  } catch (error) {
    throw new UsageError(
      `router.teams: cannot use ${tokenFile}, the token-file of ${name}: ${messageOf(error)}`,
    );
  }
}
