import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { ensureDeployTools } from '../../scripts/setup/deploy-tools.js';
import { freshClone, runIn } from '../support/checkout.js';
import { readPage } from '../support/docs.js';
import { useKafka } from '../support/kafka.js';
import { containerOf, DEPLOY, expectToServe, instructionsOf, PASSWORD } from './roles.js';

function serviceOf(file, name) {
  const text = readPage(`deploy/compose/${file}`).replaceAll(/\$\{GRID_\w+:\?[^}]*\}/g, PASSWORD);
  const service = parse(text).services[name];
  if (service.extends) return serviceOf(service.extends.file, service.extends.service);
  return containerOf(service.build.target, service.environment);
}

const rolesIn = (file) => ({ gateway: serviceOf(file, 'gateway'), agent: serviceOf(file, 'agent') });

test('the Compose files fit their schema', async () => {
  const args = ['--builtin-schema', 'vendor.compose-spec', 'compose.yaml', 'compose.kafka.yaml'];
  expect(await runIn(join(DEPLOY, 'compose'), [ensureDeployTools().checkJsonSchema, ...args])).toContain(
    'ok',
  );
});

test("the Dockerfile's build stage makes a wdgrid that serves as the Compose file runs it", async () => {
  const source = await freshClone();
  for (const [word, line] of instructionsOf('build'))
    if (word === 'RUN') await runIn(source, ['sh', '-c', line]);
  await expectToServe({ ...rolesIn('compose.yaml'), bin: join(source, 'package/bin/wdgrid.js') });
});

describe('with a broker', () => {
  const kafka = useKafka();
  test("the cluster's Compose file gives a grid that serves", () =>
    expectToServe({ ...rolesIn('compose.kafka.yaml'), brokers: kafka.gridArgs()[1] }).then(() => {}));
});
