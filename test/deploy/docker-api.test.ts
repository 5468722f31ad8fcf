import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { ensureDeployTools } from '../../scripts/setup/deploy-tools.js';
import { stubImage } from '../containers/double-images.js';
import { startStubEngine } from '../containers/stub-containers.js';
import { runIn } from '../support/checkout.js';
import { ROOT } from '../support/docs.js';
import { scratchFile } from '../support/scratch.js';

const tools = ensureDeployTools();
const API = parse(readFileSync(tools.dockerApi, 'utf8'));
/** The description gives no schema for a pull's lines, and has this one for them among its definitions. */
const PULL_LINE = { $ref: '#/definitions/CreateImageInfo' };

/** As JSON Schema, in which an object has no key that the description does not name. */
function strict(schema) {
  if (schema.$ref) return strict(API.definitions[schema.$ref.split('/').at(-1)]);
  const parts = (schema.allOf ?? []).map(strict);
  const own = Object.entries(schema.properties ?? {}).map(([key, each]) => [key, strict(each)]);
  const properties = Object.assign(Object.fromEntries(own), ...parts.map((part) => part.properties));
  const { type = parts[0]?.type, enum: values, items, additionalProperties: others } = schema;
  return {
    type: type && [...new Set([type, 'null'].flat())],
    enum: values ? [...new Set(values)] : undefined,
    items: items ? strict(items) : undefined,
    ...(Object.keys(properties).length > 0
      ? { properties, additionalProperties: false }
      : { additionalProperties: others ? strict(others) : undefined }),
  };
}

const check = (pairs) => {
  const schema = scratchFile(
    'schema.json',
    JSON.stringify({
      $schema: 'http://json-schema.org/draft-07/schema#',
      items: pairs.map(([each]) => strict(each)),
    }),
  );
  return runIn(ROOT, [
    tools.checkJsonSchema,
    '--schemafile',
    schema,
    scratchFile('values.json', JSON.stringify(pairs.map(([, value]) => value))),
  ]);
};

test("what the node asks and what the double answers are in Docker's published API", async () => {
  const { engine, driver, startGrid, only, untilNoneLeft } = await startStubEngine();
  engine.registry.set('pulled:1', stubImage(driver));
  const version = {
    image: 'pulled:1',
    tmpfs: { '/tmp': 'size=1m' },
    env: ['A=1'],
    volumes: ['data:/data'],
    hosts: ['a:127.0.0.2'],
    mem: '1g',
    cpu: '1',
    labels: { a: 'b' },
    sysctl: { a: '1' },
  };
  const browsers = scratchFile(
    'browsers.json',
    JSON.stringify({
      pulled: { versions: { 1: version } },
      absent: { versions: { 1: { image: 'absent:1' } } },
    }),
  );
  const { client } = await startGrid([
    '--browsers',
    browsers,
    '-D',
    'stub:1',
    '{"browserName": "stub"}',
    '--docker-devices',
    '/dev/a:/dev/b',
  ]);
  await client.quit(await client.newSession());
  await untilNoneLeft();
  await client.newSession({ browserName: 'pulled' });
  only().runOutOfMemory();
  await untilNoneLeft();

  const [pairs, used] = [[], new Set()];
  for (const { method, path, query, body, status, replies } of engine.exchanges) {
    const fits = (template) =>
      new RegExp(`^${template.replace('{name}', '.+').replace('{id}', '[^/]+')}$`).test(path);
    const template = Object.keys(API.paths).find(
      (each) => fits(each) && API.paths[each][method.toLowerCase()],
    );
    const { operationId, parameters = [], responses } = API.paths[template][method.toLowerCase()];
    used.add(operationId);
    expect(
      parameters.map(({ name }) => name),
      operationId,
    ).toEqual(expect.arrayContaining(Object.keys(query)));
    expect(Object.keys(responses), operationId).toContain(String(status));
    if (operationId === 'ContainerCreate')
      pairs.push([parameters.find((each) => each.in === 'body').schema, body]);
    pairs.push(...replies.map((reply) => [responses[status].schema ?? PULL_LINE, reply]));
  }
  expect(used.size).toBe(11);
  await check(pairs);
  await expect(check([[{ $ref: '#/definitions/HostConfig' }, { ShmSizes: 1 }]])).rejects.toThrow('ShmSizes');
});
