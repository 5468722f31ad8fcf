import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { NodeResources } from '../support/browser.js';
import { makeCertificate } from '../support/certificates.js';
import { Client } from '../support/client.js';
import { examplesIn } from '../support/docs.js';
import { startGateway } from '../support/grids.js';
import { newGridName, useSharedKafka } from '../support/kafka.js';
import { scratchDir, scratchFile } from '../support/scratch.js';
import { StubDriver } from '../support/stub-driver.js';
import { runWdgrid, WdgridProcess } from '../support/wdgrid-process.js';

/** Its findings are lines of `LEVEL SUBJECT: MESSAGE`. */
async function doctor(args, env = {}) {
  const { code, stdout } = await runWdgrid(['doctor', ...args, '--json'], {
    XDG_STATE_HOME: scratchDir(),
    WDGRID_SERVER_PORT: '0',
    ...env,
  });
  const { role, findings } = JSON.parse(stdout);
  const lines = findings.map(({ level, subject, message }) => `${level} ${subject}: ${message}`);
  return { code, role, lines, problems: lines.filter((line) => !line.startsWith('ok')) };
}

const matching = (...patterns) => patterns.map((pattern) => expect.stringMatching(pattern));
const portOf = (address) => address.split(':').at(-1);

function script(name, body) {
  const file = join(scratchDir(), name);
  writeFileSync(file, `#!/bin/sh\n${body}`, { mode: 0o755 });
  return file;
}

const configuration = (name, stereotype, executable) => `[[node.driver-configuration]]
  display-name = "${name}"
  stereotype = '${JSON.stringify(stereotype)}'
  ${executable ? `webdriver-executable = "${executable}"` : ''}`;

const offering = (...configurations) => [
  '--config',
  scratchFile('node.toml', ['[node]', 'detect-drivers = false', ...configurations].join('\n')),
];

test("the manual's example tries real Chromium, and leaves nothing", async () => {
  const resources = new NodeResources();
  const args = examplesIn('docs/doctor.md', 'sh')[0].trim().split(' ').slice(1);
  const own = ['--port', '0', '-I', 'chrome', '--data-dir', resources.dataDir];
  const { code, stdout } = await runWdgrid([...args, ...own], resources.env);

  expect(stdout).toMatch(/^ +1 × Chrome: chrome \d+/m);
  expect(stdout).toMatch(/^ok +Chrome: A session of chrome \d+.* answered and quit$/m);
  expect(stdout).toMatch(/\nFound no faults and/);
  expect([code, resources.leftovers(), readdirSync(resources.dataDir)]).toEqual([0, [], []]);
});

test('every fault of a machine is named in one run, with its way out', async () => {
  const relay = await StubDriver.start();
  relay.statusCode = 503;
  const [one, other] = [makeCertificate(scratchDir()), makeCertificate(scratchDir())];
  const browser = { 'goog:chromeOptions': { binary: script('chromium', 'echo Chromium 131.0.1') } };
  const driver = script(
    'driver',
    '[ $1 = --version ] && echo ChromeDriver 114.0.1 && exit; echo error while loading shared libraries; exit 127',
  );
  const { code, problems } = await doctor(
    [
      ...offering(
        configuration('Old', { browserName: 'chrome', browserVersion: '120', ...browser }, driver),
        configuration('Gone', { browserName: 'firefox' }, '/nowhere/geckodriver'),
        `[relay]\nurl = "${relay.url}"\nstatus-endpoint = "/status"\nconfigs = ["1", '{"browserName": "stub"}']`,
      ),
      ...['--port', portOf(relay.url), '--data-dir', scratchFile('file', ''), '--plugin', './absent.js'],
      ...['--https-certificate', one.certificate, '--https-private-key', other.key],
    ],
    { SE_OPTS: '--username ci --max-threads 3' },
  );

  expect(problems.filter((line) => !line.includes('/dev/shm'))).toEqual(
    matching(
      /^warning Settings: .*max-threads is ignored/,
      /^fault Plugins: .*absent\.js/,
      /^fault Access: username and password go together/,
      /^fault TLS: .*no usable pair/,
      /^fault Data folder: .*is a file, not a folder.*--data-dir/,
      /^fault Ports: .*is in use.*--port/,
      /^fault Gone: Not offered.*\/nowhere\/geckodriver, is missing/,
      /^fault Relay: .*answered 503/,
      /^fault Old: .*114\.0\.1 drives .*131\.0\.1, but their versions do not match\. Install chromedriver 131/,
      /^warning Old: It is offered as version 120, and is 131/,
      /^fault Old: No session starts\. Install the library.*exited with code 127/s,
    ),
  );
  expect([code, relay.starts]).toEqual([1, []]);
});

test('a running gateway is reached but not joined, and its data folder is left as it is', async () => {
  const [dataDir, relay] = [scratchDir(), await StubDriver.start()];
  const gateway = await startGateway(['--data-dir', dataDir, '--registration-secret', 'open-sesame']);
  const files = () =>
    readdirSync(dataDir, { recursive: true }).map((path) => [path, statSync(join(dataDir, path)).mtimeMs]);
  const before = files();
  const agent = (env) =>
    doctor([...relay.nodeArgs(1), '--data-dir', dataDir], {
      WDGRID_NODE_GATEWAY: gateway.agentAddress,
      ...env,
    });

  const [right, wrong, withTls, twin] = await Promise.all([
    agent({ SE_REGISTRATION_SECRET: 'open-sesame' }),
    agent({ SE_REGISTRATION_SECRET: 'guess' }),
    agent({ SE_OPTS: '--gateway-tls' }),
    doctor(['hub', '--data-dir', dataDir, '--port', portOf(gateway.url), '--grpc-port', '0']),
  ]);
  expect(right).toMatchObject({ code: 0, role: 'agent', problems: [] });
  expect(wrong).toMatchObject({
    code: 1,
    problems: matching(/^fault Gateway: .*refuses.*--registration-secret/),
  });
  expect(withTls).toMatchObject({ code: 1, problems: matching(/^fault Gateway: .*does not speak TLS/) });
  expect(twin).toMatchObject({
    code: 0,
    role: 'gateway',
    problems: matching(`A grid is running on it as process ${gateway.pid}`, /^warning Ports: .*in use/),
  });
  expect([files(), await new Client(gateway.url).nodes(), relay.starts]).toEqual([before, [], []]);

  await gateway.end('SIGKILL');
  const segment = join(dataDir, before.find(([path]) => path.endsWith('.jsonl'))[0]);
  writeFileSync(segment, readFileSync(segment, 'utf8').replace('gatewayJoined', 'gatewayJoiner'));
  const { problems } = await doctor(['hub', '--data-dir', dataDir, '--grpc-port', '0']);
  expect(problems).toEqual(matching(/^fault Event log: .*\.jsonl/));
});

test('an agent is told what a gateway with TLS needs, and no certificate is made for it', async () => {
  const [{ certificate, key }, dataDir, relay] = [
    makeCertificate(scratchDir()),
    scratchDir(),
    await StubDriver.start(),
  ];
  const https = ['--https-certificate', certificate, '--https-private-key', key];
  const gateway = await startGateway(https);
  const agent = (args) =>
    doctor(['--gateway', gateway.agentAddress, '--data-dir', dataDir, ...relay.nodeArgs(1), ...args]);

  const [same, other] = await Promise.all([agent(https), agent(['--self-signed-https'])]);
  expect(same).toMatchObject({ code: 0, problems: matching(/^warning TLS: .* expires on/) });
  expect(other).toMatchObject({ code: 1, problems: matching(/^fault Gateway: .*speaks TLS.*--gateway-ca/) });
  expect(readdirSync(dataDir)).toEqual([]);
});

test('Ctrl-C during a start that hangs removes the driver and its files', async () => {
  const resources = new NodeResources();
  const pidFile = scratchFile('pid', '');
  const hanging = configuration(
    'Slow',
    { browserName: 'slow' },
    script('driver', `echo $$ > ${pidFile}; exec sleep 600`),
  );
  const run = new WdgridProcess(
    ['doctor', '--port', '0', ...resources.args, ...offering(hanging)],
    resources.env,
  );
  const pid = await vi.waitUntil(() => Number(readFileSync(pidFile, 'utf8')), 30_000);

  expect(await run.end('SIGINT')).toBe(1);
  expect(run.logged(/^FAULT .*stopped by SIGINT/)).toHaveLength(1);
  expect(() => process.kill(pid, 0)).toThrow(/ESRCH/);
  expect(resources.leftovers()).toEqual([]);
});

test("a failed start points to the doctor, whose JSON has the manual's shape", async () => {
  const args = ['node', '--port', '0', '--data-dir', scratchDir(), '--detect-drivers', 'false'];
  expect((await runWdgrid(args)).stderr).toMatch(
    /no driver, image or relay is configured\. .*`wdgrid doctor agent`/,
  );

  const example = JSON.parse(examplesIn('docs/doctor.md', 'json')[0]);
  const json = JSON.parse(
    (await runWdgrid(['doctor', '--json', ...args, '--local-gateway', 'false'])).stdout,
  );
  expect(json).toEqual({ role: 'agent', healthy: false, findings: expect.arrayContaining(example.findings) });
  expect(Object.keys(json)).toEqual(Object.keys(example));
});

describe('with Kafka', () => {
  const kafka = useSharedKafka();

  test('it is reached, and no topic is created', async () => {
    const [fresh, used] = [newGridName(), newGridName()];
    await kafka.openLog(used);
    const check = (args) => doctor(['gateway', '--grpc-port', '0', ...args]);
    const outcomes = await Promise.all([
      check(kafka.gridArgs(fresh)),
      check(kafka.gridArgs(used)),
      check([...kafka.gridArgs(used), '--kafka-tls']),
    ]);
    expect(outcomes.map(({ lines }) => lines.at(-1))).toEqual(
      matching(/^ok Kafka: .*has no topics yet/, /^ok Kafka: .*has 0 event/, /^fault Kafka: .*--kafka-tls/),
    );
    expect((await (await kafka.admin()).listTopics()).join()).not.toContain(fresh);
  });
});
