import { Client } from './client.js';
import { scratchFile } from './scratch.js';

export const OPERATOR = 'operator';

export const tokenOf = (caller) => `token-of-${caller}`;

export const credentialsOf = (caller) => ({ headers: { authorization: `Bearer ${tokenOf(caller)}` } });

export const clientOf = (caller, { url }) => new Client(url, credentialsOf(caller));

/** Takes each team's keys by its name. */
export const teamsToml = (teams) =>
  [
    `[router]\ntoken = "${tokenOf(OPERATOR)}"`,
    ...Object.entries(teams).flatMap(([name, keys]) => [
      '[[router.teams]]',
      ...Object.entries({ name, token: tokenOf(name), ...keys })
        .filter(([, value]) => value !== undefined)
        .map(([key, value]) => `${key} = ${JSON.stringify(value)}`),
    ]),
  ].join('\n');

/** Options for a grid of either topology, whose `client` is the operator's. */
export function withTeams(teams, gatewayArgs = []) {
  const file = scratchFile('teams.toml', teamsToml(teams));
  return { file, gatewayArgs: ['--config', file, ...gatewayArgs], clientOptions: credentialsOf(OPERATOR) };
}

/** What each team has of the grid, by its name. */
export async function useOf(client) {
  const { teams } = (await client.get('/wdgrid/teams')).json;
  return Object.fromEntries(teams.map((team) => [team.name, team]));
}
