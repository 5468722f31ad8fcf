import { loadConfig, type ServerRole } from '@wdgrid/config';
import { addFlags } from '@wdgrid/config/command-line';
import { runDoctor } from '@wdgrid/server';
import { Command } from 'commander';
import { withSeleniumFlags } from '../serve-commands.js';
import { renderFinding, renderSummary } from './doctor-output.js';

const NAMES: Readonly<Record<ServerRole, readonly string[]>> = {
  standalone: [],
  agent: ['node'],
  gateway: ['hub'],
};
/** The likeliest first. */
const ROLES = ['standalone', 'agent', 'gateway'] as const;
/** A check that gave up, or a plugin, may still hold a socket or a timer. */
const EXIT_LIMIT_MS = 1_000;

export function addDoctorCommand(program: Command): void {
  const doctor = program
    .command('doctor')
    .usage("[standalone|gateway|agent] [--json] [that server's options]")
    .description('Check this machine and the settings, and try each browser. Exits with 1 on a fault');
  for (const role of ROLES) {
    const command = doctor
      .command(role)
      .aliases(NAMES[role])
      .description(`Check what \`wdgrid ${role}\` needs`)
      .option('--json', 'Print JSON');
    const readFlags = addFlags(command, role);
    command.action(async () => {
      const isJson = command.getOptionValue('json');
      const print = (text: string) => isJson || console.log(text);
      print(`Checking this machine for \`wdgrid ${role}\`\n`);
      const findings = await runDoctor(role, { ...readFlags(), env: process.env }, (finding) =>
        print(renderFinding(finding)),
      );
      const healthy = findings.every(({ level }) => level !== 'fault');
      console.log(isJson ? JSON.stringify({ role, healthy, findings }) : `\n${renderSummary(findings)}`);
      process.exitCode = healthy ? 0 : 1;
      setTimeout(() => process.stdout.write('', () => process.exit()), EXIT_LIMIT_MS).unref();
    });
  }
}

/** What follows `doctor`, read as the server would read it, and with the role that it implies if it names none. */
export async function doctorArguments(words: readonly string[], env: NodeJS.ProcessEnv): Promise<string[]> {
  const json = words.filter((word) => word === '--json');
  const rest = words.filter((word) => word !== '--json');
  const named = withSeleniumFlags(rest, env);
  if (named) return [...named, ...json];
  if (/^(?:[^-@]|-h$|--help$)/.test(rest[0] ?? '')) return rest;
  const flags = withSeleniumFlags(['standalone', ...rest], env)?.slice(1) ?? [];
  return [await impliedRole(flags, env), ...flags, ...json];
}

/** The first role that has all of the flags, unless the settings name a gateway to join. */
async function impliedRole(flags: readonly string[], env: NodeJS.ProcessEnv): Promise<ServerRole> {
  const readings = ROLES.map((role) => ({ role, input: readAs(role, flags) })).filter(({ input }) => input);
  const input = readings.find(({ role }) => role === 'agent')?.input;
  const asAgent =
    input && (await loadConfig('agent', { ...input, env, hasPlugins: true }).catch(() => undefined));
  // A hub's own settings name its event bus too, as `*`.
  const bus = asAgent?.subscribeEvents?.host;
  const joins =
    asAgent && (asAgent.gateways.length > 0 || asAgent.hub || (bus && !['*', '0.0.0.0'].includes(bus)));
  return joins ? 'agent' : (readings[0]?.role ?? 'standalone');
}

function readAs(role: ServerRole, flags: readonly string[]) {
  const command = new Command().exitOverride().configureOutput({ outputError: () => {} });
  const readFlags = addFlags(command, role);
  try {
    return command.parseOptions([...flags]).unknown.length === 0 ? readFlags() : undefined;
  } catch {
    // The real reading says what is wrong.
    return undefined;
  }
}
