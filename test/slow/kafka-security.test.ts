import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { freePort } from '../../scripts/setup/ports.js';
import { makeCertificate } from '../support/certificates.js';
import { Client } from '../support/client.js';
import { startGateway, startStandalone } from '../support/grids.js';
import { newGridName, useKafka } from '../support/kafka.js';
import { scratchDirForFile } from '../support/scratch.js';
import { StubDriver } from '../support/stub-driver.js';

const dir = scratchDirForFile();
const [server, client] = [makeCertificate(dir, 'server'), makeCertificate(dir, 'client')];
const addresses = {};

useKafka(async () => {
  addresses.tls = `127.0.0.1:${await freePort()}`;
  addresses.sasl = `127.0.0.1:${await freePort()}`;
  const keystore = join(dir, 'keystore.pem');
  writeFileSync(keystore, `${server.keyPem}${server.pem}`);
  const login = 'org.apache.kafka.common.security';
  const scram = `${login}.scram.ScramLoginModule required;`;
  return {
    listeners: [`SSL://${addresses.tls}`, `SASL_SSL://${addresses.sasl}`],
    formatArgs: [256, 512].flatMap((bits) => [
      '--add-scram',
      `SCRAM-SHA-${bits}=[name=grid,password=s3cret]`,
    ]),
    properties: {
      'ssl.keystore.type': 'PEM',
      'ssl.keystore.location': keystore,
      'ssl.truststore.type': 'PEM',
      'ssl.truststore.location': client.certificate,
      'listener.name.ssl.ssl.client.auth': 'required',
      'listener.name.sasl_ssl.sasl.enabled.mechanisms': 'PLAIN,SCRAM-SHA-256,SCRAM-SHA-512',
      'listener.name.sasl_ssl.plain.sasl.jaas.config': `${login}.plain.PlainLoginModule required user_grid="s3cret";`,
      'listener.name.sasl_ssl.scram-sha-256.sasl.jaas.config': scram,
      'listener.name.sasl_ssl.scram-sha-512.sasl.jaas.config': scram,
    },
  };
});

const trusting = (address) => [
  '--kafka',
  address,
  '--grid-name',
  newGridName(),
  '--kafka-ca',
  server.certificate,
];
const withLogin = (mechanism) => [
  ...trusting(addresses.sasl),
  '--kafka-sasl',
  mechanism,
  '--kafka-username',
  'grid',
];

async function expectToServe(args, env) {
  const grid = await startStandalone([...args, ...(await StubDriver.start()).nodeArgs(1)], env);
  expect((await new Client(grid.url).requestSession()).status).toBe(200);
  expect(JSON.stringify(grid.logs)).not.toContain('s3cret');
}

test('TLS with a client certificate', () =>
  expectToServe([
    ...trusting(addresses.tls),
    ...['--kafka-certificate', client.certificate, '--kafka-private-key', client.key],
  ]));

test.each(['plain', 'scram-sha-256', 'scram-sha-512'])('SASL %s', (mechanism) =>
  expectToServe(withLogin(mechanism), { WDGRID_KAFKA_PASSWORD: 's3cret' }),
);

test('a wrong password stops the start with the cause', async () => {
  await expect(startGateway(withLogin('scram-sha-512'), { WDGRID_KAFKA_PASSWORD: 'wrong' })).rejects.toThrow(
    /wdgrid: Cannot use the event log in Kafka at .*authentication failed/i,
  );
});

test('a broker that no known authority vouches for is refused', async () => {
  await expect(startGateway(['--kafka', addresses.sasl, '--kafka-tls'])).rejects.toThrow(
    /wdgrid: Cannot use the event log in Kafka at .*self-signed certificate/,
  );
});
