import {
  expandWord,
  loadConfig,
  quoted,
  redactText,
  splitWords,
  UsageError,
  withJavaOptionsAsFlags,
} from '@wdgrid/config';
import { addFlags, configHelp, dumpConfig } from '@wdgrid/config/command-line';
import { createLogger, discoverPlugins, loadPlugins, RUNNERS, telemetryOf, VERSION } from '@wdgrid/server';
import type { Command } from 'commander';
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

/** A server's command line as the parser takes it, from one that may have been written for Selenium Grid. Nothing for another command. */
export function withSeleniumFlags(
  args: readonly string[],
  { SE_OPTS = '' }: NodeJS.ProcessEnv,
): string[] | undefined {
  const { name, flags } = withJavaOptionsAsFlags(args);
  if (SEPARATE_PARTS.includes(name))
    throw new UsageError(`There is no separate ${name}: run \`wdgrid gateway\`, or several with --kafka`);
  if (!ROLES.some(({ role, aliases }) => [role, ...aliases].some((known) => known === name)))
    return undefined;
  return [name, ...[...splitWords(SE_OPTS), ...flags].flatMap(expandWord)];
}

export function addServeCommands(program: Command): void {
  for (const { role, aliases, summary } of ROLES) {
    const command = program.command(role).aliases(aliases).description(summary).allowExcessArguments();
    const readFlags = addFlags(command, role);
    command
      .option(
        '--dump-config',
        'Print the settings in force as JSON, with their sources and with secrets masked, and exit',
      )
      .option('--config-help', 'Print a config file that explains every setting, and exit')
      .version(VERSION, '--version');
    command.action(async () => {
      if (command.getOptionValue('configHelp')) return console.log(configHelp(role));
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
      if (command.getOptionValue('dumpConfig'))
        return console.log(JSON.stringify(dumpConfig(config, role), null, 2));
      const telemetry = telemetryOf(config, role);
      const logger = await createLogger(config, telemetry?.fieldsFor);
      for (const warning of config.warnings) logger.warn(warning);
      for (const note of config.notes) logger.info(note);
      const plugins = await loadPlugins([...config.plugins, ...discovered], config, logger);
      for (const { name } of plugins) logger.info(`Loaded the plugin ${name}`);
      const run = await RUNNERS[role]();
      const tracing = await telemetry?.open(logger);
      await runUntilStopped(
        (stopping) => run({ config, plugins, logger, tracing, stopping }),
        logger,
      ).finally(() => tracing?.close());
    });
  }
}
