import { describe, expect, test } from 'vitest';
import { parse, parseAllDocuments, stringify } from 'yaml';
import { ensureDeployTools } from '../../scripts/setup/deploy-tools.js';
import { CHROME } from '../support/browser.js';
import { runIn } from '../support/checkout.js';
import { basicAuth, Client } from '../support/client.js';
import { examplesIn } from '../support/docs.js';
import { useKafka } from '../support/kafka.js';
import { scratchFile } from '../support/scratch.js';
import { containerOf, DEPLOY, expectToServe, PASSWORD } from './roles.js';

const tools = ensureDeployTools();
const CUSTOM = { 'keda.sh/v1alpha1': 'keda', 'monitoring.coreos.com/v1': 'prometheus-operator' };
const credentials = { password: PASSWORD, registrationSecret: 'a-long-secret' };
const VALUES = {
  'one gateway on a volume': { credentials },
  'everything, on Kafka': {
    credentials,
    gateway: { replicas: 2, env: [{ name: 'WDGRID_KAFKA_REPLICATION_FACTOR', value: '1' }] },
    kafka: { brokers: ['kafka:9092', 'kafka:9092'] },
    pools: { firefox: { image: 'mine', browserName: 'firefox', maxSessions: 2 } },
    ingress: { enabled: true, host: 'grid.example', className: 'nginx', tlsSecret: 'tls' },
    keda: { enabled: true },
    serviceMonitor: { enabled: true },
  },
};

const helm = (args, values) =>
  runIn(DEPLOY, [
    tools.helm,
    ...args,
    'helm/wdgrid',
    '-f',
    scratchFile('values.json', JSON.stringify(values)),
  ]);
const render = async (values) =>
  parseAllDocuments(await helm(['template', 'grid'], values)).flatMap((document) => document.toJS() ?? []);

function validate(objects) {
  const file = scratchFile('all.yaml', objects.map((object) => stringify(object)).join('---\n'));
  return runIn(DEPLOY, [tools.kubernetesValidate, '--strict', file]);
}

const validateCustom = ({ apiVersion, kind, ...rest }) => {
  const script = `import { ${kind} } from '@kubernetes-models/${CUSTOM[apiVersion]}/${apiVersion}/${kind}';
        new ${kind}(${JSON.stringify(rest)}).validate();`;
  return runIn(tools.customSchemas, [process.execPath, '--input-type=module', '--eval', script]);
};

/** What a pod's container runs, with the values of the chart's Secret. */
function roleIn(objects, target, { env }) {
  const { stringData } = objects.find(({ kind }) => kind === 'Secret');
  const variableOf = ({ name, value, valueFrom }) => [name, value ?? stringData[valueFrom.secretKeyRef.key]];
  return containerOf(target, Object.fromEntries(env.map(variableOf)));
}

describe.each(Object.keys(VALUES))('%s', (name) => {
  const kafka = useKafka();

  test('passes helm lint, and renders objects that fit their schemas', async () => {
    expect(await helm(['lint', '--strict'], VALUES[name])).toContain('0 chart(s) failed');
    const objects = await render(VALUES[name]);
    const builtIn = objects.filter(({ apiVersion }) => !CUSTOM[apiVersion]);
    expect((await validate(builtIn)).match(/passed/g)).toHaveLength(builtIn.length);
    await expect(validate([{ ...builtIn[0], colour: 'red' }])).rejects.toThrow('colour');

    for (const object of objects.filter(({ apiVersion }) => CUSTOM[apiVersion])) {
      await validateCustom(object);
      await expect(validateCustom({ ...object, spec: 7 })).rejects.toThrow('must be object');
    }
  });

  test("its pods' variables give a grid that serves, and passes their probes until it stops, Kafka or no Kafka", async () => {
    const objects = await render(VALUES[name]);
    const podOf = (target) =>
      objects.find(({ metadata, spec }) => metadata.name === `grid-${target}` && spec.template).spec.template
        .spec.containers[0];
    const roleOf = (target) => roleIn(objects, target, podOf(target));
    const { gateway, agent } = await expectToServe({
      gateway: roleOf('gateway'),
      agent: roleOf('agent-chromium'),
      brokers: kafka.gridArgs()[1],
    });
    const client = new Client(gateway.url, { headers: basicAuth('ci', PASSWORD) });
    await client.newSession(CHROME);
    const demandOf = async ({ spec: { triggers } }) => {
      const { url, valueLocation } = triggers[0].metadata;
      return (await client.get(url.replace(/^http:\/\/[^/]+/, ''))).json[valueLocation];
    };
    const scaled = objects.filter(({ kind }) => kind === 'ScaledObject');
    expect(await Promise.all(scaled.map(demandOf))).toEqual(VALUES[name].keda ? [1, 0] : []);

    for (const [target, { url }] of Object.entries({ gateway, 'agent-chromium': agent })) {
      const paths = Object.values(podOf(target)).flatMap((field) => field.httpGet?.path ?? []);
      const replies = await Promise.all(paths.map((path) => new Client(url).get(path)));
      expect(replies.map(({ status }) => status)).toEqual([200, 200]);
    }
    if (!VALUES[name].kafka) return;

    const statusOf = async (path) => (await new Client(gateway.url).get(path)).status;
    const readiness = podOf('gateway').readinessProbe.httpGet.path;
    await kafka.broker.kill();
    await expect.poll(() => statusOf('/readyz')).toBe(503);
    expect(await statusOf(readiness)).toBe(200);
    await gateway.check();
    gateway.signal('SIGTERM');
    await expect.poll(() => statusOf(readiness)).toBe(503);
    await gateway.exited;
    await expect(gateway.check()).rejects.toThrow('Cannot reach');
  });
});

test("the manual's pod a session is a ScaledJob from zero, whose agent is asked for, serves one session and exits", async () => {
  const values = { credentials, ...parse(examplesIn('docs/containers.md', 'yaml')[0]) };
  expect(await helm(['lint', '--strict'], values)).toContain('0 chart(s) failed');
  const objects = await render(values);
  const [job, ...others] = objects.filter(({ metadata }) => metadata.name === 'grid-agent-chromium');
  expect([job, others]).toMatchObject([
    { kind: 'ScaledJob', spec: { minReplicaCount: 0, maxReplicaCount: 50 } },
    [],
  ]);
  await validateCustom(job);
  const { jobTargetRef, triggers } = job.spec;
  expect(
    await validate([{ apiVersion: 'batch/v1', kind: 'Job', metadata: job.metadata, spec: jobTargetRef }]),
  ).toContain('passed');

  const ofGateway = objects.find(
    ({ metadata, spec }) => metadata.name === 'grid-gateway' && spec.template,
  ).spec;
  const { gateway, agent } = await expectToServe({
    gateway: roleIn(objects, 'gateway', ofGateway.template.spec.containers[0]),
    agent: roleIn(objects, 'agent-chromium', jobTargetRef.template.spec.containers[0]),
  });
  expect(await agent.exited).toBe(0);
  const client = new Client(gateway.url, { headers: basicAuth('ci', PASSWORD) });
  const { url, valueLocation, targetValue } = triggers[0].metadata;
  const jobsWanted = async () =>
    (await client.get(url.replace(/^http:\/\/[^/]+/, ''))).json[valueLocation] / targetValue;
  await expect.poll(jobsWanted).toBe(0);
  for (const _ of [1, 2]) void client.requestSession(CHROME).catch(() => {});
  await expect.poll(jobsWanted).toBe(2);
});

test('values that cannot work are refused with the reason', async () => {
  await expect(render({ credentials, pools: { chromium: { podPerSession: true } } })).rejects.toThrow(
    'podPerSession needs keda.enabled',
  );
  await expect(render({})).rejects.toThrow('Set credentials.password');
  await expect(render({ credentials, gateway: { replicas: 2 } })).rejects.toThrow('needs kafka.brokers');
  expect((await render({ credentials: { existingSecret: 'mine' } })).map(({ kind }) => kind)).not.toContain(
    'Secret',
  );
});
