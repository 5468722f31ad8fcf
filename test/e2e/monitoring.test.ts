import { expect, test } from 'vitest';
import { readPage } from '../support/docs.js';
import { ALERTS, DASHBOARD, PANEL_QUERIES, startMonitoredGrid } from '../support/monitoring.js';

test('each metric and label value that the dashboard and the alerts use exists, and the manual has them all', async () => {
  const { client, runTest } = await startMonitoredGrid();
  await runTest();
  await expect
    .poll(async () => (await client.get('/metrics')).text)
    .toContain('wdgrid_team_sessions_ended_total{');
  const { text } = await client.get('/metrics');
  const queries = [
    ...PANEL_QUERIES,
    ...ALERTS.map(({ expr }) => expr),
    ...DASHBOARD.templating.list.map(({ query }) => query),
  ];

  const wanted = [...queries.join('\n').matchAll(/(wdgrid_\w+)(?:\{(.*?)\})?/g)].flatMap(
    ([, name, labels = '']) => [
      `^${name}[{ ]`,
      ...[...labels.matchAll(/(\w+)=~?"([^$"]+)"/g)].flatMap(([, label, values]) =>
        values.split('|').map((value) => `^${name}\\{.*${label}="${value}"`),
      ),
    ],
  );
  expect(new Set(wanted).size).toBeGreaterThan(20);
  expect(wanted.filter((pattern) => !new RegExp(pattern, 'm').test(text))).toEqual([]);

  const names = [
    ...Array.from(text.matchAll(/^# TYPE wdgrid_(\w+)/gm), ([, name]) => name),
    ...ALERTS.map(({ alert }) => alert),
  ];
  expect(names.filter((name) => !readPage('docs/monitoring.md').includes(`\`${name}\``))).toEqual([]);
});
