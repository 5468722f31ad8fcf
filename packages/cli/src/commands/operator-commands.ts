import { loadConfig, UsageError } from '@wdgrid/config';
import { addFlags } from '@wdgrid/config/command-line';
import { printable, table } from '@wdgrid/history';
import { checkHealth, GridApi, listNodes, requestDrain } from '@wdgrid/server';
import type { Command } from 'commander';

/** The grid answered, and the answer is no. A failure to ask is 1. */
const NO = 2;

interface Outcome {
  readonly exitCode: number;
  readonly json: object;
  readonly lines: readonly string[];
}

export function addOperatorCommands(program: Command): void {
  define(
    program.command('status').description('Show the nodes. Exits with 0 if the grid has room, and 2 if not'),
    status,
  );
  define(
    program
      .command('healthcheck')
      .description('Exit with 0 if a gateway or an agent is healthy, however busy, and 1 if not'),
    healthcheck,
  );
  const command = program
    .command('drain [node]')
    .description(
      "Let a node finish its sessions and exit. Name it by id, the id's start or URI, or give its own --url. Exits with 2 if there is none",
    )
    .option('--wait', 'Return when it has gone');
  define(command, (api) => drain(api, command.args[0], command.getOptionValue('wait')));
}

function define(command: Command, run: (api: GridApi) => Promise<Outcome>): void {
  command.option('--json', 'Print JSON');
  const readFlags = addFlags(command, 'client');
  command.action(async () => {
    const isJson = command.getOptionValue('json');
    const api = await GridApi.open(await loadConfig('client', { ...readFlags(), env: process.env }));
    try {
      const { exitCode, json, lines } = await run(api);
      console.log(isJson ? JSON.stringify(json) : lines.map(printable).join('\n'));
      process.exitCode = exitCode;
    } catch (error) {
      if (isJson && error instanceof UsageError) console.log(JSON.stringify({ error: error.message }));
      throw error;
    } finally {
      await api.close();
    }
  });
}

async function status(api: GridApi): Promise<Outcome> {
  const { status: json, nodes } = await listNodes(api);
  const rows = nodes.map(({ id, uri, availability, sessionCount, maxSessions, browsers }) => [
    id,
    uri,
    availability,
    `${sessionCount}/${maxSessions}`,
    browsers.join(', '),
  ]);
  const listing =
    rows.length > 0 ? table([['NODE', 'URI', 'STATE', 'SESSIONS', 'BROWSERS'], ...rows]) : ['No nodes'];
  const missing = nodes.flatMap(({ uri, missingDrivers }) =>
    missingDrivers.map(({ name, cause }) => `${uri} does not offer ${name}. ${cause}`),
  );
  const reserved = nodes.flatMap(({ uri, team }) => (team ? `${uri} is reserved for ${team}` : []));
  return { exitCode: json.ready ? 0 : NO, json, lines: [json.message, ...listing, ...reserved, ...missing] };
}

async function healthcheck(api: GridApi): Promise<Outcome> {
  const json = await checkHealth(api);
  return {
    exitCode: json.healthy ? 0 : 1,
    json,
    lines: [`${json.healthy ? 'Healthy' : 'Unhealthy'}: ${json.message}`],
  };
}

async function drain(api: GridApi, name: string | undefined, waits: boolean): Promise<Outcome> {
  const nodeId = await requestDrain(api, name, waits);
  if (nodeId === undefined)
    return { exitCode: NO, json: { draining: false }, lines: [`There is no node ${name}`] };
  return {
    exitCode: 0,
    json: { nodeId, draining: true },
    lines: [`Node ${nodeId} ${waits ? 'has drained' : 'is draining'}`],
  };
}
