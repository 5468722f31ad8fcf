import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'vitest';
import { freshClone, linkDependencies, runIn } from '../support/checkout.js';
import { expectUsableWhenInstalled, SHARED_BUILDS } from '../support/installed-package.js';

test('installed from a tarball, it runs a browser, the console and replay', {
  timeout: 600_000,
}, async () => {
  const clone = await freshClone();
  linkDependencies(clone);
  await runIn(clone, ['npm', 'pack'], SHARED_BUILDS);
  await expectUsableWhenInstalled(
    join(
      clone,
      readdirSync(clone).find((name) => name.endsWith('.tgz')),
    ),
  );
});
