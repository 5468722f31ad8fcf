import { LogError } from '@wdgrid/engine';
import { DriverSetupError } from '@wdgrid/node-agent';
import { redactText } from '@wdgrid/webdriver';
import { Command, CommanderError } from 'commander';
import { addOperatorCommands } from './commands/operator-commands.js';
import { addReplayCommand } from './commands/replay-command.js';
import { addServeCommands, withSeleniumFlags } from './commands/serve-commands.js';
import { printable } from './logger.js';
import { UsageError } from './usage-error.js';
import { VERSION } from './version.js';

/** Runs a command line and returns its exit code. Only a bug gets out as an exception. */
export async function main(args: readonly string[]): Promise<number> {
  const program = new Command('wdgrid')
    .description('A WebDriver grid that keeps everything that happens in an event log')
    .version(VERSION)
    .configureOutput({ outputError: (message) => complain(redactText(message.replace(/^error: /, ''))) })
    .exitOverride();
  addServeCommands(program);
  addReplayCommand(program);
  addOperatorCommands(program);

  try {
    await program.parseAsync(withSeleniumFlags(args, process.env) ?? args, { from: 'user' });
    return Number(process.exitCode ?? 0);
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode;
    if (!isForUser(error)) throw error;
    complain(error.message);
    return 1;
  }
}

function isForUser(error: unknown): error is Error {
  const isFromSystem = error instanceof Error && 'syscall' in error;
  return isFromSystem || [UsageError, LogError, DriverSetupError].some((type) => error instanceof type);
}

function complain(message: string): void {
  process.stderr.write(`wdgrid: ${printable(message.trim())}\n`);
}
