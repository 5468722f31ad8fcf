import type { Command } from 'commander';
import { addFlags } from '../config/flags.js';
import { loadConfig } from '../config/load-config.js';
import { createLogger } from '../logger.js';
import { startAgent } from '../services/agent.js';
import { startGateway } from '../services/gateway.js';
import { startStandalone } from '../services/standalone.js';
import { runUntilStopped } from './run-until-stopped.js';

const ROLES = [
  {
    role: 'standalone',
    aliases: [],
    start: startStandalone,
    summary: "Run a grid with this machine's browsers",
  },
  {
    role: 'gateway',
    aliases: ['hub'],
    start: startGateway,
    summary: 'Serve clients, with browsers from agents',
  },
  {
    role: 'agent',
    aliases: ['node'],
    start: startAgent,
    summary: "Offer this machine's browsers to a gateway",
  },
] as const;

export function addServeCommands(program: Command): void {
  for (const { role, aliases, start, summary } of ROLES) {
    const command = program.command(role).aliases(aliases).description(summary);
    const readFlags = addFlags(command, role);
    command.action(async () => {
      const config = await loadConfig(role, { ...readFlags(), env: process.env });
      const logger = await createLogger(config);
      await runUntilStopped(() => start(config, logger), logger);
    });
  }
}
