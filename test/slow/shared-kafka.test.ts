// A Kafka that is someone else's: it has ACLs, a policy for topics, other people's topics, and brokers that are down.
import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import kafkajs from 'kafkajs';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { KafkaClient } from '../../packages/engine/src/log/kafka/kafka-client.js';
import { TopicAdmin } from '../../packages/engine/src/log/kafka/topic-admin.js';
import { numbered, readAll } from '../../packages/engine/src/log/testing/log-contract.js';
import { Broker } from '../../scripts/kafka/broker.js';
import { ensureKafka } from '../../scripts/setup/jars.js';
import { freePort } from '../../scripts/setup/ports.js';
import { Client } from '../support/client.js';
import { examplesIn, readPage } from '../support/docs.js';
import { startStandalone } from '../support/grids.js';
import { newGridName, useKafka } from '../support/kafka.js';
import { serveLocally } from '../support/local-server.js';
import { scratchDirForFile, scratchFile } from '../support/scratch.js';
import { StubDriver } from '../support/stub-driver.js';
import { runWdgrid } from '../support/wdgrid-process.js';

const classes = scratchDirForFile();
let oauthAddress;

const kafka = useKafka(async () => {
  oauthAddress = `127.0.0.1:${await freePort()}`;
  const policy = fileURLToPath(new URL('HostedKafka.java', import.meta.url));
  // The compiler of the Java that runs the broker. Only Java's launcher reads a `*` in a class path.
  const jars = readdirSync(dirname(ensureKafka())).filter((name) => name.startsWith('kafka-clients'));
  const classPath = join(dirname(ensureKafka()), jars[0]);
  execFileSync('java', ['com.sun.tools.javac.Main', '-cp', classPath, '-d', classes, policy]);
  const login = 'org.apache.kafka.common.security.oauthbearer.OAuthBearerLoginModule';
  return {
    classPath: [classes],
    listeners: [`SASL_PLAINTEXT://${oauthAddress}`],
    properties: {
      'create.topic.policy.class.name': 'HostedKafka',
      'authorizer.class.name': 'org.apache.kafka.metadata.authorizer.StandardAuthorizer',
      'super.users': 'User:ANONYMOUS',
      'listener.name.sasl_plaintext.sasl.enabled.mechanisms': 'OAUTHBEARER',
      'listener.name.sasl_plaintext.oauthbearer.sasl.jaas.config': `${login} required unsecuredLoginStringClaim_sub="broker";`,
    },
  };
});

/** As Kafka's unsecured validator takes them. */
function tokenFor(sub, lifeSeconds = 600) {
  const parts = [{ alg: 'none' }, { sub, exp: Date.now() / 1000 + lifeSeconds }];
  return `${parts.map((part) => Buffer.from(JSON.stringify(part)).toString('base64url')).join('.')}.`;
}

const accessWith = (token) => ({
  brokers: [oauthAddress],
  sasl: { mechanism: 'oauthbearer', token: async () => token },
});

const RIGHTS = Array.from(
  readPage('docs/kafka.md').matchAll(/^\| `(\w+)` \| (yes|no) \| (yes|no) \|/gm),
  ([, right, gateway, reader]) => ({ right, gateway: gateway === 'yes', reader: reader === 'yes' }),
);
const rightsOf = (role) => RIGHTS.filter((row) => row[role]).map(({ right }) => right);

async function allow(user, gridName, rights) {
  const { AclResourceTypes, ResourcePatternTypes, AclOperationTypes, AclPermissionTypes } = kafkajs;
  const acl = rights.map((right) => ({
    resourceType: AclResourceTypes.TOPIC,
    resourceName: `${gridName}.`,
    resourcePatternType: ResourcePatternTypes.PREFIXED,
    principal: `User:${user}`,
    host: '*',
    operation: AclOperationTypes[right.replace(/\B[A-Z]/, '_$&').toUpperCase()],
    permissionType: AclPermissionTypes.ALLOW,
  }));
  const admin = await kafka.admin();
  await admin.createAcls({ acl });
  const filter = { ...acl[0], operation: AclOperationTypes.ANY };
  await expect
    .poll(async () => (await admin.describeAcls(filter)).resources[0]?.acls)
    .toHaveLength(acl.length);
}

describe('with ACLs', () => {
  test("a gateway and a reader that sign in by OAuth need only the manual's rights", async () => {
    const gridName = newGridName();
    await allow('grid', gridName, rightsOf('gateway'));
    await allow('reader', gridName, rightsOf('reader'));
    const asked = [];
    const tokenUrl = await serveLocally(async (request, response) => {
      asked.push([request.headers.authorization, await text(request)]);
      response.end(JSON.stringify({ access_token: tokenFor('grid'), expires_in: 600 }));
    });
    const config = examplesIn('docs/kafka.md', 'toml')[0]
      .replace('kafka-1:9093', oauthAddress)
      .replace('tls = true', `grid-name = "${gridName}"`)
      .replace('https://login.example/token', tokenUrl);
    const args = ['--config', scratchFile('kafka.toml', config), ...(await StubDriver.start()).nodeArgs(1)];
    const grid = await startStandalone([...args, '--shutdown-delay', '0'], {
      WDGRID_KAFKA_PASSWORD: 's3cret',
    });
    const client = new Client(grid.url);
    const sessionId = await client.newSession();
    await client.get(`/session/${sessionId}/title`);
    await client.quit(sessionId);
    await grid.end('SIGTERM');

    expect(asked[0]).toEqual([`Basic ${btoa('wdgrid:s3cret')}`, 'grant_type=client_credentials&scope=kafka']);
    expect(grid.logs.filter(({ level }) => level !== 'info')).toEqual([]);
    const { stdout } = await runWdgrid([
      ...['replay', '--session', sessionId, '--kafka', oauthAddress, '--grid-name', gridName],
      ...[
        '--kafka-sasl',
        'oauthbearer',
        '--kafka-oauth-token-file',
        scratchFile('token', `${tokenFor('reader')}\n`),
      ],
    ]);
    expect(stdout).toMatch(/Get ?Title/i);
  });

  test.each(rightsOf('gateway'))('a missing %s is named', async (missing) => {
    const gridName = newGridName();
    await allow(
      gridName,
      gridName,
      rightsOf('gateway').filter((right) => right !== missing),
    );
    const use = async () => {
      const retention = { maxAgeMs: -1, maxBytes: 0 };
      const log = await kafka.openLog(gridName, { access: accessWith(tokenFor(gridName)), retention });
      await log.append(numbered(3));
      for (const offset of [1, 2, 3]) await log.saveSnapshot({ offset, payload: '{}' });
    };
    await expect(use()).rejects.toThrow(`lacks the right ${missing} on the topic ${gridName}.control`);
  });

  test('heartbeats that may not be written are named once', async () => {
    const [gridName, error] = [newGridName(), vi.fn()];
    await allow(gridName, gridName, ['Create', 'DescribeConfigs', 'Read']);
    const log = await kafka.openLog(gridName, { access: accessWith(tokenFor(gridName)), logger: { error } });
    for (const id of ['a', 'b']) await expect(log.presence.beat(id)).rejects.toThrow('Write');
    expect(error.mock.calls).toEqual([[expect.stringContaining(`Write on the topic ${gridName}.presence`)]]);
  });

  test('a user without any, and a token that has expired, are told so', async () => {
    const open = (token) => kafka.openLog(newGridName(), { access: accessWith(token) });
    await expect(open(tokenFor('nobody'))).rejects.toThrow('lacks the right Describe on the topic');
    await expect(open(tokenFor('grid', -60))).rejects.toThrow(/Kafka refused the token.*invalid_token/);
  });
});

describe('with a policy for topics', () => {
  test.each([
    ['confluent', /^Kafka refused segment\.bytes for the topic \S+\.traces,/],
    ['msk', /^Kafka refused .*segment\.bytes.* for the topic \S+\.control,/],
    ['terse', /^Kafka refused .*segment\.bytes.* for the topic \S+\.control,/],
  ])('such as that of %s, the settings that it refuses are left out', async (service, warning) => {
    const [warn, traceRetention] = [vi.fn(), { maxAgeMs: 86_400_000, maxBytes: 2 ** 27 }];
    const log = await kafka.openLog(`${service}-grid`, { traceRetention, logger: { warn } });
    await log.append(numbered(2));
    expect(await readAll(log)).toEqual(numbered(2));
    expect(warn.mock.calls[0][0]).toMatch(warning);
  });

  test('that would lose state, the start stops with its words', async () => {
    await expect(kafka.openLog('capped-grid')).rejects.toThrow('retention.ms must be a week at most');
  });
});

test("a broker that is down still gets its replica, and other people's offline topics stop nothing", async () => {
  await kafka.openLog('early');
  const [second, admin] = [new Broker(await freePort()), await kafka.admin()];
  onTestFinished(() => second.remove());
  await second.format({ joins: kafka.broker });
  await second.start();
  const client = new KafkaClient({ brokers: [kafka.broker.address] });
  onTestFinished(() => client.close());
  const brokersUp = async () => (await client.call((all) => TopicAdmin.open(all, ['early.control']))).brokers;
  const warn = vi.fn();
  await vi.waitUntil(async () => (await brokersUp()) === 2, { timeout: 30_000 });
  await kafka.openLog('early', { logger: { warn } });
  expect(warn).toHaveBeenCalledWith(expect.stringMatching(/early\.control has 1 replica.*2 brokers/));

  const replicaAssignment = [{ partition: 0, replicas: [2] }];
  await admin.createTopics({ waitForLeaders: false, topics: [{ topic: 'theirs', replicaAssignment }] });
  process.kill(second.pid, 'SIGTERM');
  await vi.waitUntil(async () => (await brokersUp()) === 1, { timeout: 30_000 });

  const log = await kafka.openLog('late', { retention: { maxAgeMs: -1, maxBytes: 0 } });
  await log.append(numbered(3));
  for (const offset of [1, 2, 3]) await log.saveSnapshot({ offset, payload: '{}' });
  const { topics } = await (await kafka.admin()).fetchTopicMetadata({ topics: ['late.control'] });
  expect(topics[0].partitions).toMatchObject([{ replicas: [1, 2], isr: [1] }]);
  await expect((await kafka.admin()).listTopics()).rejects.toThrow(/no leader/);
});
