import { dirname } from 'node:path';
import { type ConfigInput, loadConfig, type ServerRole } from '@wdgrid/config';
import { discoverPlugins } from '../../plugins/load-plugins.js';
import type { Report } from '../check.js';
import { whyUnwritable } from './writable.js';

export async function checkSettings(role: ServerRole, input: ConfigInput, report: Report) {
  const discovered = await discoverPlugins();
  const config = await loadConfig(role, { ...input, hasPlugins: discovered.length > 0 });
  for (const warning of config.warnings) report.warning(warning);
  for (const note of config.notes) report.ok(note);
  if (config.warnings.length === 0) report.ok('They are valid, and none is ignored');

  const fault = config.logFile && (await whyUnwritable(dirname(config.logFile)));
  if (fault) report.fault(`The log cannot go to ${config.logFile}: ${fault}. Pass another --log`);
  return { config, pluginNames: [...config.plugins, ...discovered] };
}
