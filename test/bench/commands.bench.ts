import { afterAll, describe, expect, test } from 'vitest';
import { useKafka } from '../support/kafka.js';
import { untilReady } from '../support/selenium-grid.js';
import { inRounds } from './measure.js';
import { chart, markdownTable, publish } from './rig/report.js';
import {
  launchScript,
  relayArgs,
  seleniumHubAndNode,
  seleniumStandalone,
  wdgridGatewayAndAgent,
  wdgridStandalone,
} from './rig/targets.js';
import { measureServer } from './rig/workload.js';

/** After 20 s the JVM is still only half as fast as it gets. */
const JVM_WARM_UP_SECONDS = 90;
const WARM_UP_SECONDS = 10;

const ROWS = {
  commands: 'Commands a second, 32 connections',
  cpu: 'CPU a command, µs',
  latency: 'One command, ms',
  p99: 'p99 at 32 connections, ms',
  screenshot: 'A 2 MB screenshot, ms',
  sessions: 'Sessions created and deleted a second',
  memory: 'Memory under load, MB',
  launch: 'Launch to ready, ms',
};

const results = {};

function measure(name, start, warmUpSeconds = WARM_UP_SECONDS) {
  test(name, async () => {
    const stub = await launchScript('stub.js');
    let server;
    const launch = await inRounds(3, async () => {
      await server?.kill();
      const startedAt = performance.now();
      server = await start(stub);
      await untilReady(server.url);
      return performance.now() - startedAt;
    });
    results[name] = { ...(await measureServer(server, warmUpSeconds)), launch };
    expect(results[name].commands.median).toBeGreaterThan(0);
    // A gentle stop, so that a profiler can write its file.
    await Promise.all([server.kill('SIGTERM'), name.startsWith('wdgrid') && server.kill('SIGINT')]);
  });
}

measure('the stub itself', () => launchScript('stub.js'));
measure('a bare proxy', ({ url }) => launchScript('bare-proxy.js', url));
measure('Selenium standalone', ({ url }) => seleniumStandalone(relayArgs(url)), JVM_WARM_UP_SECONDS);
measure('wdgrid standalone', ({ url }) => wdgridStandalone(relayArgs(url)));
measure('Selenium hub + node', ({ url }) => seleniumHubAndNode(relayArgs(url)), JVM_WARM_UP_SECONDS);
measure('wdgrid gateway + agent', ({ url }) => wdgridGatewayAndAgent(relayArgs(url)));

describe('with a broker', () => {
  const kafka = useKafka();
  measure('wdgrid on Kafka, standalone', ({ url }) => wdgridStandalone(relayArgs(url), kafka.gridArgs()));
  measure('wdgrid on Kafka, gateway + agent', ({ url }) =>
    wdgridGatewayAndAgent(relayArgs(url), kafka.gridArgs()),
  );
});

/** How many times better ours is. Of a command's time, only what a grid adds is compared. */
function factor(key, ours, theirs) {
  const base = key === 'latency' ? results['the stub itself'].latency.median : 0;
  const ratio = (results[ours][key].median - base) / (results[theirs][key].median - base);
  return key === 'commands' || key === 'sessions' ? ratio : 1 / ratio;
}

afterAll(() => {
  const names = Object.keys(results);
  const rows = names.map((name) => [
    name,
    ...Object.keys(ROWS).map((key) => results[name][key]),
    results[name].wrong,
  ]);
  publish('commands.md', markdownTable(['', ...Object.values(ROWS), 'Wrong replies'], rows));
  if (names.length < 8) return;

  const pairs = [
    ['wdgrid standalone', 'Selenium standalone'],
    ['wdgrid gateway + agent', 'Selenium hub + node'],
    ['wdgrid on Kafka, standalone', 'Selenium standalone'],
    ['wdgrid on Kafka, gateway + agent', 'Selenium hub + node'],
  ];
  const labelOf = (key) =>
    key === 'latency' ? 'Latency added to one command' : ROWS[key].replace(/, (?:µs|ms|MB)$/, '');
  const factors = Object.keys(ROWS).map((key) => [
    labelOf(key),
    ...pairs.map((pair) => factor(key, ...pair)),
  ]);
  const shown = factors.map(([label, ...values]) => [
    label,
    ...values.map((value) => `${value.toFixed(1)}×`),
  ]);
  publish('ratios.md', markdownTable(['Times better', ...pairs.map(([ours]) => ours)], shown));
  publish(
    'performance.svg',
    chart(
      ['Standalone', 'Gateway + agent'],
      factors.map((row) => row.slice(0, 3)),
    ),
  );
});
