import type { ConfigInput, ServerRole } from '@wdgrid/config';
import type { Finding } from './check.js';
import { checkAccess } from './checks/access.js';
import { checkArtifacts } from './checks/artifacts.js';
import { checkDataFolder } from './checks/data-folder.js';
import { checkEventLog } from './checks/event-log.js';
import { checkGateways } from './checks/gateways.js';
import { checkKafka } from './checks/kafka.js';
import { checkPlugins, PLUGINS_LIMIT_MS } from './checks/plugins.js';
import { checkPorts } from './checks/ports.js';
import { checkSettings } from './checks/settings.js';
import { checkSpans } from './checks/spans.js';
import { checkTls } from './checks/tls.js';
import { checkVideo } from './checks/video.js';
import { examineNode } from './examine-node.js';
import { Findings } from './findings.js';

/** Checks what a server needs. `onFinding` hears of each finding as it comes. */
export async function runDoctor(
  role: ServerRole,
  input: ConfigInput,
  onFinding: (finding: Finding) => void,
): Promise<readonly Finding[]> {
  const findings = new Findings(onFinding);
  await examine(role, input, findings);
  return findings.all;
}

async function examine(role: ServerRole, input: ConfigInput, findings: Findings): Promise<void> {
  const loaded = await findings.check('Settings', (report) => checkSettings(role, input, report));
  if (!loaded)
    return findings.about('Settings').warning('Nothing else was checked. Correct them, and run this again');
  const { config, pluginNames } = loaded;
  const server = { role, config };
  const plugins = await findings.check(
    'Plugins',
    (report) => checkPlugins(pluginNames, config, report),
    PLUGINS_LIMIT_MS,
  );

  await findings.check('Access', (report) => checkAccess(server, report));
  await findings.check('TLS', (report) => checkTls(server, report));
  await findings.check('OpenTelemetry', (report) => checkSpans(config, report));
  const folder = await findings.check('Data folder', (report) => checkDataFolder(server, report));
  if (role !== 'agent' && (folder || config.artifactsUrl !== undefined))
    await findings.check('Artifacts', (report) => checkArtifacts(config, report));
  if (role !== 'agent') await findings.check('Video', (report) => checkVideo(config, report));
  await findings.check('Ports', (report) => checkPorts(server, folder?.running, report));
  if (role === 'agent') await findings.check('Gateway', (report) => checkGateways(config, report));
  else if (config.kafka.length > 0) await findings.check('Kafka', (report) => checkKafka(config, report));
  else if (folder) await findings.check('Event log', (report) => checkEventLog(config, report));
  if (role !== 'gateway') await examineNode(config, plugins ?? [], findings);
}
