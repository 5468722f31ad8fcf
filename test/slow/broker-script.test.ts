import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { freePort } from '../../scripts/setup/ports.js';
import { ROOT } from '../support/docs.js';
import { startGateway } from '../support/grids.js';
import { scratchDir, scratchFile } from '../support/scratch.js';

/** Makes a process say at its exit whether it has loaded kafkajs. The bundle names each module's function by its file. */
const spyOnKafkajs = () => {
  const spy = `
    const session = new (require('node:inspector').Session)();
    session.connect();
    session.post('Profiler.enable');
    session.post('Profiler.startPreciseCoverage');
    process.on('exit', () => session.post('Profiler.takePreciseCoverage', (_error, { result }) => {
      const ran = result.flatMap(({ url, functions }) =>
        functions.filter(({ ranges }) => ranges[0].count > 0).map(({ functionName }) => url + functionName));
      console.log('kafkajs', ran.some((name) => name.includes('node_modules/kafkajs/')));
    }));`;
  return { NODE_OPTIONS: `--require ${scratchFile('spy.cjs', spy)}` };
};

test('`npm run kafka` serves until it is stopped and leaves nothing; only --kafka loads kafkajs', async () => {
  const [port, tmp] = [await freePort(), scratchDir()];
  const env = { ...process.env, TMPDIR: tmp };
  const script = spawn(process.execPath, ['scripts/kafka.js', '--port', port], { cwd: ROOT, env });
  const exited = once(script, 'close');
  onTestFinished(() => script.kill() && exited);
  expect(String(await once(script.stdout, 'data'))).toContain(`Kafka is ready at 127.0.0.1:${port}`);

  for (const args of [['--kafka', `127.0.0.1:${port}`, '--shutdown-delay', '0'], []]) {
    const gateway = await startGateway(args, spyOnKafkajs());
    expect(await gateway.end('SIGTERM')).toBe(0);
    expect(gateway.logs.at(-1).msg).toBe(`kafkajs ${args.length > 0}`);
  }

  script.kill('SIGINT');
  expect([(await exited)[0], readdirSync(tmp)]).toEqual([0, []]);
});
