import { type Command, Option } from 'commander';
import type { ConfigInput } from './load-config.js';
import { flagOf, type Role, type Setting } from './setting.js';
import { ALL_SETTINGS } from './settings.js';

const collect = (value: string, earlier: string[] = []) => [...earlier, value];

/** Gives the command the role's flags. Call the result once the command line is parsed. */
export function addFlags(command: Command, role: Role): () => Omit<ConfigInput, 'env'> {
  command.option('--config <file>', 'TOML file of settings; repeatable, and the first one wins', collect);
  const options = ALL_SETTINGS.filter(({ roles }) => roles.includes(role)).map(optionFor);
  for (const option of options) command.addOption(option);

  return () => ({
    files: command.getOptionValue('config') ?? [],
    flags: new Map(options.map((option) => [option.name(), command.getOptionValue(option.attributeName())])),
  });
}

/** Commander is not told the defaults: a default must not outrank a file. */
function optionFor(setting: Setting): Option {
  const { short, type } = setting;
  const option = new Option(
    `${short ? `-${short}, ` : ''}--${flagOf(setting)} ${type.placeholder}`,
    describe(setting),
  );
  return type.isList ? option.argParser(collect) : option;
}

export function describe({ help, default: fallback }: Setting): string {
  return fallback === undefined || Array.isArray(fallback) ? help : `${help}. Default: ${fallback}`;
}
