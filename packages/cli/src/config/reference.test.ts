import { expect, test } from 'vitest';
import { describe } from './flags.js';
import { flagOf } from './setting.js';
import { ALL_SETTINGS } from './settings.js';

const INTRODUCTION = `# Settings

<!-- Generated from packages/cli/src/config/sections by \`npx vitest run reference --update\`. -->

[Configuration](configuration.md) says how flags, variables and files combine.
`;

function row(setting) {
  const { path, roles, type } = setting;
  const flag = `--${flagOf(setting)} ${type.placeholder}`.replaceAll('|', '\\|');
  return `| \`${path.split('.')[1]}\` | \`${flag}\` | ${roles.length === 3 ? 'all' : roles.join(', ')} | ${describe(setting)} |`;
}

test('the reference page lists every setting', async () => {
  const sectionOf = ({ path }) => path.split('.')[0];
  const sections = [...new Set(ALL_SETTINGS.map(sectionOf))].map((section) => {
    const rows = ALL_SETTINGS.filter((setting) => sectionOf(setting) === section).map(row);
    return [
      `## [${section}]\n`,
      '| Key | Flag | Commands | Meaning |',
      '|---|---|---|---|',
      ...rows,
      '',
    ].join('\n');
  });
  await expect([INTRODUCTION, ...sections].join('\n')).toMatchFileSnapshot('../../../../docs/settings.md');
});
