import { expect, test } from 'vitest';
import { describe } from './flags.js';
import { IGNORED } from './ignored.js';
import { flagOf } from './setting.js';
import { ALL_SETTINGS } from './settings.js';

const INTRODUCTION = `# Settings

<!-- Generated from packages/cli/src/config/sections by \`npx vitest run reference --update\`. -->

[Configuration](configuration.md) says how flags, variables and files combine. Under Commands, _servers_ are standalone,
gateway and agent, and _client_ is status, drain and healthcheck.
`;

function row(setting) {
  const { path, roles, type } = setting;
  const flag = `--${flagOf(setting)} ${type.placeholder}`.replaceAll('|', '\\|');
  const commands = roles.join(', ').replace('standalone, gateway, agent', 'servers');
  return `| \`${path.split('.')[1]}\` | ${[`\`${flag}\``, ...variablesOf(setting)].join(', ')} | ${commands} | ${describe(setting)} |`;
}

function variablesOf({ variables = [] }) {
  return (typeof variables === 'string' ? [variables] : Object.values(variables)).map(
    (name) => `\`${name}\``,
  );
}

function ignoredSection() {
  const rows = IGNORED.map((setting) => {
    const names = [`\`--${flagOf(setting)}\``, ...variablesOf(setting)].join(', ');
    return `| \`${setting.path}\` | ${names} | ${setting.help} |`;
  });
  const intro = "Selenium Grid's options that mean nothing here. Each gets one warning.\n";
  return ['## Ignored\n', intro, '| Key | Flag, variable | Because |', '|---|---|---|', ...rows, ''].join(
    '\n',
  );
}

test('the reference page lists every setting', async () => {
  const sectionOf = ({ path }) => path.split('.')[0];
  const sections = [...new Set(ALL_SETTINGS.map(sectionOf))].map((section) => {
    const rows = ALL_SETTINGS.filter((setting) => sectionOf(setting) === section).map(row);
    return [
      `## [${section}]\n`,
      '| Key | Flag, variable | Commands | Meaning |',
      '|---|---|---|---|',
      ...rows,
      '',
    ].join('\n');
  });
  await expect([INTRODUCTION, ...sections, ignoredSection()].join('\n')).toMatchFileSnapshot(
    '../../../../docs/settings.md',
  );
});
