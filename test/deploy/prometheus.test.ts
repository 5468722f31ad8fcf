import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, onTestFinished, test } from 'vitest';
import { parse, stringify } from 'yaml';
import { ensureDeployTools } from '../../scripts/setup/deploy-tools.js';
import { freePort } from '../../scripts/setup/ports.js';
import { runIn } from '../support/checkout.js';
import { examplesIn, ROOT } from '../support/docs.js';
import { ALERTS, ALERTS_FILE, PANEL_QUERIES, startMonitoredGrid } from '../support/monitoring.js';
import { scratchDir, scratchFile } from '../support/scratch.js';
import { OPERATOR, tokenOf } from '../support/teams.js';

ensureDeployTools();

test("Prometheus scrapes a grid as the manual says, and has data for each of the dashboard's queries", async () => {
  const { gateway, runTest } = await startMonitoredGrid();
  const config = parse(
    examplesIn('docs/monitoring.md', 'yaml')[0]
      .replace('deploy/monitoring/alerts.yaml', ALERTS_FILE)
      .replace('/run/secrets/wdgrid-token', scratchFile('token', tokenOf(OPERATOR)))
      .replace('127.0.0.1:4444', new URL(gateway.url).host),
  );
  const file = scratchFile('prometheus.yaml', stringify({ ...config, global: { scrape_interval: '500ms' } }));
  const address = `127.0.0.1:${await freePort()}`;
  const flags = [
    `--config.file=${file}`,
    `--storage.tsdb.path=${scratchDir()}`,
    `--web.listen-address=${address}`,
  ];
  const prometheus = spawn('prometheus', flags, { stdio: 'ignore' });
  onTestFinished(() => prometheus.kill() && once(prometheus, 'close'));

  const hasData = async (expr) => {
    const query = expr
      .replaceAll('$job', 'wdgrid')
      .replaceAll('$team', '.+')
      .replaceAll('$__rate_interval', '1m');
    const { data } = await (
      await fetch(`http://${address}/api/v1/query?${new URLSearchParams({ query })}`)
    ).json();
    return data?.result.some(({ value }) => value[1] !== 'NaN');
  };
  const withoutData = async () => {
    await runTest();
    const found = await Promise.all(PANEL_QUERIES.map(hasData));
    return PANEL_QUERIES.filter((_, index) => !found[index]);
  };
  await expect.poll(withoutData, { timeout: 60_000, interval: 500 }).toEqual([]);
});

const HEALTHY = {
  wdgrid_log_up: '1x60',
  wdgrid_log_lag_events: '3x60',
  wdgrid_traces_dropped_total: '7x60',
  'wdgrid_nodes{state="up"}': '2x60',
  'wdgrid_nodes{state="quarantined"}': '0x60',
  'wdgrid_queue_depth{browser="chrome"}': '5x60',
  'wdgrid_sessions_ended_total{reason="client-quit"}': '0+100x60',
  'wdgrid_sessions_ended_total{reason="driver-crashed"}': '0+1x60',
  'wdgrid_sessions_ended_total{reason="queue-timeout"}': '4x60',
  'wdgrid_team_sessions{team="web"}': '3x60',
  'wdgrid_team_max_sessions{team="web"}': '5x60',
  'wdgrid_team_longest_wait_seconds{team="web"}': '90x60',
};
const TROUBLES = {
  WdgridDown: { wdgrid_log_up: '1x5' },
  WdgridEventLogDown: { wdgrid_log_up: '0x60' },
  WdgridNoNodes: { 'wdgrid_nodes{state="up"}': '0x60' },
  WdgridNodesUnwell: { 'wdgrid_nodes{state="quarantined"}': '1x60' },
  WdgridLogLagging: { wdgrid_log_lag_events: '5000x60' },
  WdgridRequestsTimeOut: { 'wdgrid_sessions_ended_total{reason="queue-timeout"}': '0+1x60' },
  WdgridBrowsersFail: { 'wdgrid_sessions_ended_total{reason="driver-crashed"}': '0+20x60' },
  WdgridTracesDropped: { wdgrid_traces_dropped_total: '0+1x60' },
  WdgridTeamAtQuota: { 'wdgrid_team_sessions{team="web"}': '5x60' },
};

test('each alert fires for its trouble alone, and none for a healthy grid', async () => {
  expect(Object.keys(TROUBLES)).toEqual(ALERTS.map(({ alert }) => alert));
  const caseOf = ([alert, trouble]) => ({
    interval: '1m',
    input_series: Object.entries({ ...HEALTHY, ...trouble }).map(([series, values]) => ({ series, values })),
    promql_expr_test: [
      {
        expr: 'count by (alertname) (ALERTS{alertstate="firing"})',
        eval_time: '45m',
        exp_samples: alert ? [{ labels: `{alertname="${alert}"}`, value: 1 }] : [],
      },
    ],
  });
  const tests = [[], ...Object.entries(TROUBLES)].map(caseOf);
  const file = scratchFile('alerts.test.yaml', stringify({ rule_files: [ALERTS_FILE], tests }));
  expect(await runIn(ROOT, ['promtool', 'test', 'rules', file])).toContain('SUCCESS');
});
