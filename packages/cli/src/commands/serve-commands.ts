import { quoted, redactText } from '@wdgrid/webdriver';
import type { Command } from 'commander';
import { parseArgsStringToArgv } from 'string-argv';
import { addFlags } from '../config/flags.js';
import { unsupportedFlag } from '../config/ignored.js';
import { loadConfig } from '../config/load-config.js';
import { createLogger } from '../logger.js';
import { discoverPlugins, loadPlugins } from '../plugins/load-plugins.js';
import { RUNNERS } from '../services/runners.js';
import { UsageError } from '../usage-error.js';
import { runUntilStopped } from './run-until-stopped.js';

const SEPARATE_PARTS = ['router', 'distributor', 'sessions', 'sessionqueue', 'event-bus'];

const ROLES = [
  {
    role: 'standalone',
    aliases: [],

    summary: "Run a grid with this machine's browsers",
  },
  {
    role: 'gateway',
    aliases: ['hub'],

    summary: 'Serve clients, with browsers from agents',
  },
  {
    role: 'agent',
    aliases: ['node'],

    summary: "Offer this machine's browsers to a gateway",
  },
] as const;

/** Adds the flags in docker-selenium's SE_OPTS, in front of the real ones, and refuses those that ask for what we lack. */
export function withSeleniumFlags(
  [name = '', ...rest]: readonly string[],
  { SE_OPTS = '' }: NodeJS.ProcessEnv,
): string[] | undefined {
  if (SEPARATE_PARTS.includes(name))
    throw new UsageError(`There is no separate ${name}: run \`wdgrid gateway\`, or several with --kafka`);
  if (!ROLES.some(({ role, aliases }) => [role, ...aliases].some((known) => known === name)))
    return undefined;
  const flags = [...parseArgsStringToArgv(SE_OPTS), ...rest];
  const refusal = flags.map(unsupportedFlag).find(Boolean);
  if (refusal) throw new UsageError(refusal);
  return [name, ...flags];
}

export function addServeCommands(program: Command): void {
  for (const { role, aliases, summary } of ROLES) {
    const command = program.command(role).aliases(aliases).description(summary).allowExcessArguments();
    const readFlags = addFlags(command, role);
    command.action(async () => {
      if (command.args.length > 0)
        throw new UsageError(
          `${role} takes only flags, and ${quoted(redactText(command.args[0] ?? ''))} belongs to none`,
        );
      const discovered = await discoverPlugins();
      const config = await loadConfig(role, {
        ...readFlags(),
        env: process.env,
        hasPlugins: discovered.length > 0,
      });
      const logger = await createLogger(config);
      for (const warning of config.warnings) logger.warn(warning);
      const plugins = await loadPlugins([...config.plugins, ...discovered], config, logger);
      for (const { name } of plugins) logger.info(`Loaded the plugin ${name}`);
      const run = await RUNNERS[role]();
      await runUntilStopped(() => run({ config, plugins, logger }), logger);
    });
  }
}
