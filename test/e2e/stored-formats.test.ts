import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { decodeSnapshot, encodeSnapshot, GridState } from '@wdgrid/engine';
import { describe, expect, test } from 'vitest';
import { readLeases } from '../../packages/node-agent/src/take-over/lease-file.js';
import { Client } from '../support/client.js';
import { examplesIn, expectReplay } from '../support/docs.js';
import { startGateway } from '../support/grids.js';
import { scratchDir } from '../support/scratch.js';
import { foldToEnd, openLog } from '../support/stored-log.js';
import { startSessionToSave } from '../support/take-over.js';
import { runWdgrid } from '../support/wdgrid-process.js';

const FIXTURES = new URL('../fixtures/', import.meta.url);
const CHECKOUT = `$ wdgrid replay --session checkout
Find Element (css selector: #pay) failed with "no such element", and did not succeed afterwards
…
  18:36:44.044  200     2.6 ms   1.1 ms  Navigate To https://***@shop.example/cart?user=***
  18:36:44.054  200     2.6 ms   1.2 ms  Element Send Keys
  18:36:44.058                           Event step {"name":"pay"}
  18:36:44.065  404     2.6 ms   1.1 ms  Find Element css selector: #pay  ✗ no such element: Unable to locate element`;

// Each was recorded by the release that introduced its version, and must never be edited.
describe.each(readdirSync(FIXTURES).filter((name) => name.startsWith('format-')))('%s', (name) => {
  const copy = () => {
    const dataDir = scratchDir();
    cpSync(new URL(name, FIXTURES), dataDir, { recursive: true });
    return dataDir;
  };

  test('its events still fold to the state that was recorded', async () => {
    const log = await openLog(copy());
    const recorded = encodeSnapshot(decodeSnapshot(await log.loadSnapshot()));
    expect(await foldToEnd(log, new GridState())).toEqual(recorded);
  });

  test('a gateway starts on it, and knows how its sessions ended', async () => {
    const endings = JSON.parse(readFileSync(new URL(`${name}/endings.json`, FIXTURES), 'utf8'));
    const client = new Client((await startGateway(['--data-dir', copy()])).url);
    for (const [reason, sessionId] of Object.entries(endings)) {
      expect((await client.get(`/session/${sessionId}/title`)).value.message).toContain(` as ${reason} `);
    }
  });
});

describe.each(['--data-dir', '--file'])('read by %s', (flag) => {
  const [ofFormat2, ...ofFormat1] = examplesIn('docs/debugging.md', 'console');
  const folderOf = (name) => fileURLToPath(new URL(name, FIXTURES));
  const replayOf = (name) => {
    const source = [flag, flag === '--file' ? join(folderOf(name), 'export.jsonl') : folderOf(name)];
    return async (...args) => (await runWdgrid(['replay', ...args, ...source])).stdout;
  };

  test("format-1-incidents is whole and tells the manual's stories", async () => {
    const replay = replayOf('format-1-incidents');
    expect(await replay('--check')).toContain('9 traces (0 lost): no problems');
    expect(ofFormat1).toHaveLength(3);
    for (const example of [...ofFormat1, CHECKOUT]) await expectReplay(example, replay);
  });

  test("format-2 is whole, tells the manual's story, and has its artifacts", async () => {
    const replay = replayOf('format-2');
    expect(await replay('--check')).toContain('37 traces (0 lost): no problems');
    // The files of an export have no path.
    await expectReplay(flag === '--file' ? ofFormat2.replaceAll(/…\/(\S+)/g, '$1…') : ofFormat2, replay);
    const asked = examplesIn('docs/causes.md', 'sh')[0].trim().split(' ').slice(2);
    expect(JSON.parse(await replay(...asked)).cause.signature).toBe('request-failed: POST /api/orders 503');

    const saved = scratchDir();
    await replay('--session', 'payment', '--save', saved);
    expect(readFileSync(join(saved, '1-screenshot.jpg'))).toHaveLength(6_287);
    expect(readFileSync(join(saved, '1-page.html'), 'utf8')).toContain('<h1>Cart</h1>');
  });

  test('format-3 is whole, and tells of a take-over', async () => {
    const replay = replayOf('format-3');
    expect(await replay('--check')).toContain('(0 lost): no problems');
    expect(await replay('--session', 'taken over')).toMatch(
      /taken over by the node's new process.*not observed for/s,
    );
  });

  test("format-4 is whole, and tells of a quota and of other teams' slots", async () => {
    const replay = replayOf('format-4');
    expect(await replay('--check')).toContain('(0 lost): no problems');
    expect(await replay('--session', 'held by the quota')).toContain(
      'Team web has 1 slot(s), and its quota is max-sessions = 1',
    );
    // The export is the team's own.
    expect((await replay('--session', 'of the other team')).includes('Get Title')).toBe(
      flag === '--data-dir',
    );
  });

  test("format-2-results is whole, gives the manual's reports, and has its video", async () => {
    const folder = folderOf('format-2-results');
    const source = [flag, flag === '--file' ? join(folder, 'export.jsonl') : folder];
    const run = async (...args) => (await runWdgrid([...args, ...source])).stdout;
    expect(await run('replay', '--check')).toContain('(0 lost): no problems');
    for (const example of examplesIn('docs/reports.md', 'console'))
      await expectReplay(example, (...args) => run(example.split(' ')[2], ...args));

    const saved = scratchDir();
    for (const page of ['docs/reports.md', 'docs/console.md']) {
      const args = examplesIn(page, 'sh')[0].trim().replace('--file export.jsonl ', '').split(' ').slice(1);
      await run(...args.slice(0, -1), join(saved, args.at(-1)));
    }
    await run('replay', '--session', 'f57a35fc', '--save', saved);
    expect(readdirSync(saved)).toEqual(expect.arrayContaining(['results.xml', 'session.html', 'video.mp4']));
  });
});

// No recording has a live browser. So this holds that each field which version 3 saved is still saved, and so read, by that name.
test("a node still saves its sessions in the shape of format-3's leases", async () => {
  const shapeOf = (value) =>
    value && typeof value === 'object' && !Array.isArray(value)
      ? Object.fromEntries(
          Object.entries(value).map(([key, item]) => [
            key,
            /^(?:capabilities|stereotype)$/.test(key) ? 'any' : shapeOf(item),
          ]),
        )
      : Object.prototype.toString.call(value);
  const shapesIn = (dir, key) => Array.from(readLeases(dir, Buffer.from(key, 'hex')).values(), shapeOf);
  const recorded = fileURLToPath(new URL('format-3/node', FIXTURES));
  const expected = shapesIn(recorded, readFileSync(join(recorded, 'key'), 'utf8').trim());
  expect(Object.keys(expected[0])).toHaveLength(14);

  const dataDir = scratchDir();
  const { key } = await startSessionToSave(dataDir);
  await expect.poll(() => shapesIn(join(dataDir, 'nodes/0'), key)).toMatchObject(expected);
});
