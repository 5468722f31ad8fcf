import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { ensureJavaClient, ensurePythonClient } from '../../scripts/setup/peers.js';
import { outline, spansIn } from '../support/collector.js';
import { startAgent, startGateway } from '../support/grids.js';
import { tokenOf, withTeams } from '../support/teams.js';

const script = (name) => fileURLToPath(new URL(`scripts/${name}`, import.meta.url));

test("the Java client's trace goes on through a gateway and an agent, as Python decodes it from protobuf and gRPC", async () => {
  const collector = spawn('python3', [script('collector.py')], {
    env: { ...process.env, PYTHONPATH: ensurePythonClient() },
  });
  onTestFinished(() => collector.kill() && once(collector, 'close'));
  const lines = createInterface(collector.stdout);
  const [overHttp, overGrpc] = JSON.parse((await once(lines, 'line'))[0]).map(
    (port) => `http://127.0.0.1:${port}`,
  );
  const spans = [];
  lines.on('line', (line) => spans.push(...spansIn(JSON.parse(line))));

  const { gatewayArgs, clientOptions } = withTeams({ web: {} });
  const gateway = Object.assign(await startGateway(gatewayArgs, { OTEL_EXPORTER_OTLP_ENDPOINT: overHttp }), {
    clientOptions,
  });
  await startAgent(gateway, [], {
    SE_OTEL_EXPORTER_ENDPOINT: overGrpc,
    SE_OTEL_SERVICE_NAME: 'selenium-node',
  });
  const tracing = ['-Dotel.java.global-autoconfigure.enabled=true', '-Dotel.traces.exporter=logging'];
  const grid = gateway.url.replace('//', `//web:${tokenOf('web')}@`);
  const { stderr } = await promisify(execFile)('java', [
    ...tracing,
    '-cp',
    ensureJavaClient(),
    script('Traced.java'),
    grid,
  ]);

  // The client sends its credentials only after a 401.
  const isServed = ({ service, kind, attributes }) =>
    service === 'wdgrid-gateway' && kind === 'server' && attributes['http.response.status_code'] === 200;
  const rootOf = (name) => spans.find((span) => span.name === name && isServed(span));
  const title = 'GET /session/{id}/title';
  await expect
    .poll(() => rootOf(title) && outline(spans, rootOf(title).parentSpanId))
    .toEqual([
      `wdgrid-gateway server ${title}`,
      `  wdgrid-gateway client ${title}`,
      `    selenium-node server ${title}`,
    ]);
  for (const { traceId, parentSpanId, attributes } of [rootOf(title), rootOf('POST /session')]) {
    // That is how the client logs a span of its own.
    expect(stderr).toContain(`${traceId} ${parentSpanId}`);
    expect(attributes).toMatchObject({
      'test.case.name': 'checkout',
      'wdgrid.team': 'web',
      'wdgrid.browser': 'chrome',
    });
  }
  expect(outline(spans, rootOf('POST /session').spanId)).toEqual(
    expect.arrayContaining(['queue', 'claim', 'start'].map((name) => `wdgrid-gateway internal ${name}`)),
  );
});
