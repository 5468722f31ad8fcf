import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { dumpConfig } from './dump.js';
import { readTeams } from './read-teams.js';
import { file, load } from './testing/load.js';

const hashOf = (token) => createHash('sha256').update(token).digest('hex');
const teamsIn = async (toml, ...args) => readTeams(await load([...file(toml), ...args]));
const WEB = '[[router.teams]]\nname = "web"\n';

test('a token may be plain, a hash or in a file, and there may be two', async () => {
  const [, tokenFile] = file(`four\r\n\nsha256:${hashOf('five')}\n`, 'tokens');
  const teams = await teamsIn(`${WEB}token = "one"\nmax-sessions = 0\nmax-queued = 7\nweight = 0.5
    [[router.teams]]\nname = "app"\ntoken = ["two", "sha256:${hashOf('three').toUpperCase()}"]
    [[router.teams]]\nname = "qa"\ntoken-file = "${tokenFile}"`);
  expect(teams).toMatchObject([
    { name: 'web', hashes: [hashOf('one')], maxSessions: 0, maxQueued: 7, weight: 0.5 },
    { name: 'app', hashes: ['two', 'three'].map(hashOf), maxSessions: undefined, weight: 1 },
    { name: 'qa', hashes: ['four', 'five'].map(hashOf) },
  ]);
});

test.each([
  [WEB, 'web needs either token or token-file'],
  ['[[router.teams]]\ntoken = "s3cret"', 'name is missing'],
  ['[[router.teams]]\nname = "a\\"b"\ntoken = "s3cret"', 'a name of up to 64 letters'],
  ['[router.teams]\nname = "web"', 'each under [[router.teams]]'],
  [`${WEB}token = [""]`, 'a token is empty'],
  [`${WEB}token = []`, 'web needs either token or token-file'],
  [`${WEB}token = ["s3cret", "b", "c"]`, 'at most 2 tokens'],
  [`${WEB}token = "sha256:s3cret"`, '64 hexadecimal digits'],
  [`${WEB}token = "s3cret"\nmax-session = 2`, 'a team has no key "max-session"'],
  [`${WEB}token = "s3cret"\nweight = 0`, 'a number from 0.001'],
  [`${WEB}token = "s3cret"\nmax-queued = -1`, 'max-queued'],
  [`${WEB}token-file = "/missing/tokens"`, 'cannot use /missing/tokens, the token-file of web'],
  [`${WEB}token = "s3cret"\n${WEB}token = "b"`, 'two teams have the name web'],
  [
    `${WEB}token = "s3cret"\n[[router.teams]]\nname = "app"\ntoken = "s3cret"`,
    'app has the same token as web',
  ],
  [`[router]\ntoken = "s3cret"\n${WEB}token = "s3cret"`, 'web has the same token as the operator'],
  [`[router]\nusername = "web"\npassword = "p"\n${WEB}token = "s3cret"`, "web is the operator's username"],
])('%j is refused with its cause, and without the token', async (toml, cause) => {
  const { message } = await teamsIn(toml).catch((error) => error);
  expect(message).toContain(cause);
  expect(message).not.toContain('s3cret');
});

test('teams can be JSON in a variable, and a dump has neither their tokens nor the hashes', async () => {
  const config = await load([], { env: { WDGRID_ROUTER_TEAMS: '[{"name": "web", "token": "s3cret"}]' } });
  expect(dumpConfig(config, 'standalone').router.teams).toEqual([{ name: 'web', token: '***', weight: 1 }]);
});
