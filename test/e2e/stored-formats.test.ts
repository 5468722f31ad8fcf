import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { decodeSnapshot, encodeSnapshot, GridState } from '@wdgrid/engine';
import { describe, expect, test } from 'vitest';
import { Client } from '../support/client.js';
import { examplesIn } from '../support/docs.js';
import { startGateway } from '../support/grids.js';
import { scratchDir } from '../support/scratch.js';
import { foldToEnd, openLog } from '../support/stored-log.js';
import { runWdgrid } from '../support/wdgrid-process.js';

const FIXTURES = new URL('../fixtures/', import.meta.url);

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

test.each(['--data-dir', '--file'])(
  "format-1-incidents, read by %s, is whole and tells the manual's stories",
  async (flag) => {
    const folder = fileURLToPath(new URL('format-1-incidents', FIXTURES));
    const source = [flag, flag === '--file' ? join(folder, 'export.jsonl') : folder];
    expect((await runWdgrid(['replay', '--check', ...source])).stdout).toContain(
      '9 traces (0 lost): no problems',
    );

    const examples = examplesIn('docs/debugging.md', 'console');
    expect(examples).toHaveLength(4);
    for (const [command, ...shown] of examples.map((example) => example.trim().split('\n'))) {
      const { stdout } = await runWdgrid([...command.split(' ').slice(2), ...source]);
      for (const excerpt of shown.join('\n').split('…')) expect(stdout).toContain(excerpt.trim());
    }
  },
);
