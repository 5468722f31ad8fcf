import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { loadConfig } from './load-config.js';
import { ALL_SETTINGS } from './settings/settings.js';
import { UsageError } from './usage-error.js';

const paths = fc.constantFrom(
  ...ALL_SETTINGS.map(({ path }) => path),
  '__proto__.polluted',
  'node.__proto__',
  'constructor.prototype',
);
const values = fc.oneof(
  fc.jsonValue(),
  fc.json(),
  fc.array(fc.json()),
  fc.constantFrom('1e400', '-0', 'http://[', '0x10'),
);

async function expectLoadedOrRefused(input) {
  const error = await loadConfig('standalone', { flags: new Map(), env: {}, files: [], ...input }).then(
    () => undefined,
    (cause) => cause,
  );
  expect(error instanceof UsageError ? undefined : error).toBeUndefined();
  expect({}.polluted).toBeUndefined();
}

test('any value for any setting is taken or refused with a usage error', () =>
  fc.assert(
    fc.asyncProperty(paths, values, async (path, value) => {
      const [section, key] = path.split('.');
      await expectLoadedOrRefused({ tables: { [section]: { [key]: value } } });
      await expectLoadedOrRefused({ assignments: [`${path}=${JSON.stringify(value)}`] });
    }),
    { seed: 1, numRuns: 600 },
  ));

test('so is any file', async () => {
  const dir = mkdtempSync(join(tmpdir(), 'wdg-'));
  onTestFinished(() => rmSync(dir, { recursive: true }));
  const unit = fc.constantFrom(
    '[',
    ']',
    '[node]',
    '[__proto__]',
    '\n',
    '=',
    '"',
    '{',
    '}',
    '.',
    'polluted',
    '1',
    '\0',
  );
  await fc.assert(
    fc.asyncProperty(fc.oneof(fc.uint8Array(), fc.json(), fc.string({ unit })), (content) => {
      writeFileSync(join(dir, 'grid.toml'), content);
      return expectLoadedOrRefused({ files: [join(dir, 'grid.toml')] });
    }),
    { seed: 1, numRuns: 300 },
  );
});
