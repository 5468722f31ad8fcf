import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { credentials, Metadata } from '@grpc/grpc-js';
import { GridServiceClient } from '@wdgrid/proto/grpc';
import { expect, onTestFinished, test } from 'vitest';
import { freePort } from '../../scripts/setup/ports.js';
import { startCollector } from '../support/collector.js';
import { examplesIn } from '../support/docs.js';
import { STANDALONE, startAgent, startGateway, startStubGrid } from '../support/grids.js';
import { shared } from '../support/lifetime.js';
import { serveLocally } from '../support/local-server.js';
import { scratchDir, scratchFile } from '../support/scratch.js';
import { StubDriver } from '../support/stub-driver.js';
import { clientOf, credentialsOf, tokenOf, withTeams } from '../support/teams.js';
import { runWdgrid } from '../support/wdgrid-process.js';

const [GATEWAY, AGENT] = ['wdgrid-gateway', 'wdgrid-agent'];
const SECRET = 'hunter2';
const WANTED = {
  browserName: 'stub',
  'se:name': 'checkout',
  'wdgrid:options': { build: 'nightly' },
  'cloud:options': { accessKey: SECRET },
};

function newTrace(flags = '01') {
  const [traceId, spanId] = [16, 8].map((bytes) => randomBytes(bytes).toString('hex'));
  return {
    traceId,
    spanId,
    headers: { traceparent: `00-${traceId}-${spanId}-${flags}`, tracestate: 'vendor=1' },
  };
}

const traced = shared(
  async () => {
    const [collector, driver] = await Promise.all([startCollector(), StubDriver.start()]);
    const { gatewayArgs, clientOptions } = withTeams({ web: {} }, ['--http-logs']);
    const gateway = Object.assign(await startGateway(gatewayArgs, collector.env), { clientOptions });
    const agent = await startAgent(gateway, driver.nodeArgs(5), collector.env);
    return { collector, driver, gateway, agent, web: clientOf('web', gateway) };
  },
  ({ driver }) => driver.reset(),
);

test('New Session shows its queue, claim and start for each attempt, and the logs have its trace id', async () => {
  const { collector, driver, gateway, agent, web } = await traced();
  driver.onStart = () =>
    driver.starts.length === 1
      ? { status: 500, value: { error: 'unknown error', message: 'no display' } }
      : undefined;
  const trace = newTrace();
  const { sessionId } = (await web.requestSession(WANTED, trace)).value;
  const spans = () => collector.spans().filter(({ traceId }) => traceId === trace.traceId);
  const own = () => spans().filter(({ service }) => service === GATEWAY);
  await expect
    .poll(() => own().map(({ name, status }) => name + (status.code === 2 ? ' failed' : '')))
    .toEqual(['queue', 'claim', 'start failed', 'queue', 'claim', 'start', 'POST /session']);
  const root = own().at(-1);
  expect(root.parentSpanId).toBe(trace.spanId);
  await expect.poll(() => spans().filter(({ parentSpanId }) => parentSpanId === root.spanId)).toHaveLength(8);
  for (const { attributes } of own())
    expect(attributes).toMatchObject({
      'session.id': sessionId,
      'test.case.name': 'checkout',
      'wdgrid.build': 'nightly',
      'wdgrid.team': 'web',
    });
  for (const line of [gateway.logged(/Session started/).at(-1), agent.logged(/Browser started/).at(-1)])
    expect(line).toMatchObject({ sessionId, trace_id: trace.traceId });
});

test("a command's spans join the client's trace, reach the driver, and hold no secret", async () => {
  const { collector, driver, gateway, web } = await traced();
  const sessionId = await web.newSession(WANTED);
  driver.handlers.value = ({ reply }) =>
    reply({ status: 404, value: { error: 'no such element', message: SECRET } });
  const trace = newTrace();
  const path = `/session/${sessionId}/element/e1/value`;
  await web.send('POST', `/wd/hub${path}?token=${SECRET}`, { text: SECRET }, trace);

  const route = '/session/{id}/element/{elementId}/value';
  const spans = await collector.untilTrace(trace, [
    `${GATEWAY} server POST /wd/hub${route}`,
    `  ${GATEWAY} client POST ${route}`,
    `    ${AGENT} server POST ${route}`,
  ]);
  const spanOf = (service, kind) => spans.find((span) => span.service === service && span.kind === kind);
  const common = {
    'http.request.method': 'POST',
    'http.response.status_code': 404,
    'session.id': sessionId,
    'wdgrid.command': 'Element Send Keys',
  };
  expect(spanOf(GATEWAY, 'server')).toMatchObject({
    status: { code: 0 },
    attributes: {
      ...common,
      'http.route': `/wd/hub${route}`,
      'url.path': `/wd/hub${path}`,
      'url.scheme': 'http',
    },
  });
  expect(spanOf(GATEWAY, 'client')).toMatchObject({
    status: { code: 2 },
    attributes: { ...common, 'error.type': '404' },
  });
  expect(driver.commandsNamed('value')[0].headers).toMatchObject({
    traceparent: `00-${trace.traceId}-${spanOf(AGENT, 'server').spanId}-01`,
    tracestate: 'vendor=1',
  });
  expect(gateway.logs.filter(({ trace_id }) => trace_id === trace.traceId)).not.toEqual([]);
  expect(collector.bodies.join()).not.toMatch(new RegExp(`${SECRET}|${tokenOf('web')}`));
});

test("a result's span names its session, an agent's log names the quit, and probes have no span", async () => {
  const { collector, agent, web } = await traced();
  const [sessionId, probe, quit, result] = [await web.newSession(WANTED), newTrace(), newTrace(), newTrace()];
  for (const path of ['/readyz', '/wdgrid/serving', '/wdgrid/demand'])
    await web.send('GET', path, undefined, probe);
  await web.send('DELETE', `/session/${sessionId}`, undefined, quit);
  await web.send('POST', `/wdgrid/sessions/${sessionId}/result`, { status: 'passed' }, result);
  const [span] = await collector.untilTrace(result, [`${GATEWAY} server POST /wdgrid/sessions/{id}/result`]);
  expect(span.attributes).toMatchObject({ 'session.id': sessionId, 'wdgrid.team': 'web' });
  expect(collector.bodies.join()).not.toContain(probe.traceId);
  await expect
    .poll(() => agent.logged(/Slot freed/).find((line) => line.sessionId === sessionId)?.trace_id)
    .toBe(quit.traceId);
});

test('a trace that its client does not sample is passed on, and not exported', async () => {
  const { collector, driver, web } = await traced();
  const path = `/session/${await web.newSession()}/title`;
  const [unsampled, later] = [newTrace('00'), newTrace()];
  for (const trace of [unsampled, later]) await web.send('GET', path, undefined, trace);
  await expect
    .poll(() => collector.spans().filter(({ traceId }) => traceId === later.traceId))
    .toHaveLength(3);
  expect(collector.bodies.join()).not.toContain(unsampled.traceId);
  expect(driver.commandsNamed('title')[0].headers.traceparent).toMatch(
    new RegExp(`^00-${unsampled.traceId}-\\w+-00$`),
  );
});

test("a gRPC call has a span by RPC's conventions", async () => {
  const { collector, gateway, web } = await traced();
  const [sessionId, trace] = [await web.newSession(WANTED), newTrace()];
  const client = new GridServiceClient(gateway.agentAddress, credentials.createInsecure());
  onTestFinished(() => client.close());
  const metadata = Metadata.fromHttp2Headers({ ...credentialsOf('web').headers, ...trace.headers });
  client.executeCommand(
    { sessionId, method: 'GET', path: '/title', body: Buffer.alloc(0) },
    metadata,
    () => {},
  );
  const spans = await collector.untilTrace(trace, [
    `${GATEWAY} server wdgrid.v1.GridService/ExecuteCommand`,
    `  ${GATEWAY} client GET /session/{id}/title`,
    `    ${AGENT} server GET /session/{id}/title`,
  ]);
  expect(spans.find(({ name }) => name.endsWith('ExecuteCommand')).attributes).toMatchObject({
    'rpc.system': 'grpc',
    'rpc.method': 'ExecuteCommand',
    'rpc.grpc.status_code': 0,
    'test.case.name': 'checkout',
    'wdgrid.team': 'web',
  });

  const result = newTrace();
  metadata.set('traceparent', result.headers.traceparent);
  client.reportResult({ sessionId, status: 'passed', reason: '' }, metadata, () => {});
  const [span] = await collector.untilTrace(result, [`${GATEWAY} server wdgrid.v1.GridService/ReportResult`]);
  expect(span.attributes).toMatchObject({ 'session.id': sessionId, 'test.case.name': 'checkout' });
});

/** Starts a grid, runs a test on it and stops it. Resolves with the process, and the files that it has loaded. */
async function runWith(env) {
  const loaded = scratchFile('loaded', '');
  const hook = `process.on('exit', () => require('node:fs').appendFileSync(${JSON.stringify(loaded)}, Object.keys(require.cache).join()))`;
  const { gateway, client, driver } = await startStubGrid(STANDALONE, {
    env: { ...env, NODE_OPTIONS: `--require ${scratchFile('hook.cjs', hook)}` },
  });
  const [sessionId, trace] = [await client.newSession(), newTrace()];
  expect((await client.send('DELETE', `/session/${sessionId}`, undefined, trace)).status).toBe(200);
  expect(driver.commands.at(-1).headers.traceparent).toContain(trace.traceId);
  expect(await gateway.end('SIGTERM')).toBe(0);
  return { gateway, hasSdk: readFileSync(loaded, 'utf8').includes('@opentelemetry') };
}

test("the manual's variables export protobuf, at the latest when the grid stops", async () => {
  const types = [];
  const url = await serveLocally(
    ({ url, headers }, response) => types.push(`${url} ${headers['content-type']}`) && response.end(),
  );
  const line = examplesIn('docs/opentelemetry.md', 'sh')[0].replace('http://127.0.0.1:4318', url);
  const { hasSdk } = await runWith(
    Object.fromEntries(Array.from(line.matchAll(/(\w+)=(\S+)/g), (match) => match.slice(1))),
  );
  expect([hasSdk, types[0]]).toEqual([true, '/v1/traces application/x-protobuf']);
});

test.each([
  ['nothing is configured', {}],
  [
    "Selenium's image names an exporter and no endpoint",
    { SE_OTEL_TRACES_EXPORTER: 'otlp', SE_OTEL_SERVICE_NAME: 'grid' },
  ],
  ["Selenium's exporter is none", { SE_OTEL_TRACES_EXPORTER: 'none', OTEL_EXPORTER_OTLP_ENDPOINT: 'unused' }],
  ['tracing is off', { OTEL_TRACES_EXPORTER: 'console', SE_ENABLE_TRACING: 'false' }],
])("when %s, the SDK is not loaded, and a client's trace is still passed on", async (_name, env) => {
  expect((await runWith(env)).hasSdk).toBe(false);
});

test("Selenium's names reach the SDK", async () => {
  const collector = await startCollector();
  await runWith({
    SE_OTEL_EXPORTER_ENDPOINT: collector.url,
    SE_OTEL_SERVICE_NAME: 'selenium-hub',
    SE_JAVA_OPTS: '-Xmx1g -Dotel.exporter.otlp.protocol=http/json',
  });
  expect(collector.spans()).toContainEqual(
    expect.objectContaining({ service: 'selenium-hub', name: 'POST /session' }),
  );
});

test('a collector that hangs costs only the spans, and one that is gone gets one warning', async () => {
  const quick = { OTEL_BSP_SCHEDULE_DELAY: '1' };
  await runWith({
    ...quick,
    OTEL_EXPORTER_OTLP_ENDPOINT: await serveLocally(() => {}),
    OTEL_EXPORTER_OTLP_TIMEOUT: '600000',
  });

  const env = {
    ...quick,
    OTEL_EXPORTER_OTLP_ENDPOINT: `http://127.0.0.1:${await freePort()}`,
    OTEL_EXPORTER_OTLP_TIMEOUT: '50',
  };
  const { gateway, client } = await startStubGrid(STANDALONE, { env });
  await client.quit(await client.newSession());
  await gateway.untilLogged(/Spans are being lost: .*ECONNREFUSED/);
  await client.quit(await client.newSession());
  await gateway.end('SIGTERM');
  expect(gateway.logged(/Spans are being lost/)).toHaveLength(1);
});

test('an exporter that wdgrid does not have is refused by name, as is an endpoint that is no URL', async () => {
  const bare = await runWdgrid(['gateway', '--port', '0'], { OTEL_EXPORTER_OTLP_ENDPOINT: '127.0.0.1:1' });
  expect([bare.code, bare.stderr]).toEqual([1, expect.stringContaining('starts with http:// or https://')]);
  const { code, stderr } = await runWdgrid(['gateway', '--port', '0'], { OTEL_TRACES_EXPORTER: 'zipkin' });
  expect([code, stderr]).toEqual([
    1,
    expect.stringContaining('expected otlp, console or none, got "zipkin"'),
  ]);
  const doctor = await runWdgrid(
    ['doctor', 'gateway', '--port', '0', '--grpc-port', '0', '--data-dir', scratchDir()],
    { OTEL_TRACES_EXPORTER: 'zipkin' },
  );
  expect(doctor.stdout).toMatch(/FAULT +OpenTelemetry: .*zipkin/);
});
