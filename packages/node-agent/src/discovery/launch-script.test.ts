import { copyFileSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { examineChromium } from './launch-script.js';

const dir = mkdtempSync(join(tmpdir(), 'wdg-'));
afterAll(() => rmSync(dir, { recursive: true }));

function script(name, text) {
  writeFileSync(join(dir, name), `${text}\n`, { mode: 0o755 });
  return join(dir, name);
}

/** A binary that prints a version, and has a browser's resources beside it. */
const BROWSER = join(dir, 'chrome');
copyFileSync('/bin/echo', BROWSER);
writeFileSync(join(dir, 'resources.pak'), '');
const LAUNCH = `${BROWSER} Chromium 156.0.1`;
const flags = script('flags', 'FLAGS=--enable-features=Vulkan');
const inner = script('inner', `#!/bin/sh\nexec ${LAUNCH} --enable-features=Vulkan`);

test.each([
  ['adds other flags', `#!/bin/sh -e\nexec ${LAUNCH} --disable-pings "$@"`, true],
  ['names its process', `#!/bin/bash\nexec -a "$0" ${LAUNCH} "$@"`, true],
  ['waits for the browser', `#!/bin/sh\n${LAUNCH} "$@"`, true],
  ['takes a list from another file', `#!/bin/sh\n. ${flags}\nexec ${LAUNCH} $FLAGS "$@"`, false],
  ['leads to another script', `#!/bin/sh\nexec ${inner} "$@"`, false],
  ['leads through another binary', `#!/bin/sh\nexec /usr/bin/env TZ=UTC ${inner} "$@"`, false],
  [
    'has a list for all but the version',
    `#!/bin/sh\n[ "$1" = --version ] && exec ${LAUNCH} "$@"\nexec ${LAUNCH} --enable-features=Vulkan`,
    false,
  ],
  ['hides its launch', `#!/bin/sh\nset +x\nexec ${LAUNCH} "$@"`, false],
  ['is in another language', '#!/usr/bin/env node\nconsole.log("Chromium 156.0.1")', false],
])('a launch script that %s', async (_name, text, enablesNoFeatures) => {
  expect(await examineChromium(script('chromium', text), process.env)).toEqual({
    version: '156.0.1',
    enablesNoFeatures,
  });
});

test.each([
  ['the browser itself enables none', BROWSER, true],
  ['another binary might', process.execPath, false],
])('%s', async (_name, program, enablesNoFeatures) => {
  expect((await examineChromium(program, {})).enablesNoFeatures).toBe(enablesNoFeatures);
});
